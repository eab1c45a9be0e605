#include "regression/system.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include "base/fail.hpp"
#include "farfield/petsc.hpp"
#include "host_vector.hpp"
#include "pc/covariance.hpp"

namespace farfield::regression {
namespace {

using petsc::call;
using petsc::OwnedVec;

/// The residual is exact on this many rows, and estimated from them.
constexpr int checked_rows = 1024;
/// Up to this many points, the direct sum may take over from a plan that is too coarse.
constexpr int most_direct = 50'000;
constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();
/// A system counts as singular if its products cancel to this share of their terms.
constexpr double singular_share = 1e-7;

/// The root mean square of the 2-norms of K's rows, from a sample.
double typical_row_norm(const Products& products, const SpreadRows& points) {
  const std::vector<double> values = points.sample(512, products.settings.seed);
  const PointList sample = list_of(values, points.width());
  const petsc::Dense block = petsc::kernel_block({products.kernel, points.width()}, sample, sample);
  const double others = static_cast<double>(points.total() - 1) / std::max(1, sample.count - 1);
  double squares = 0;
  for (int j = 0; j < sample.count; ++j) {
    for (int i = 0; i < sample.count; ++i)
      squares += std::pow(block(i, j), 2) * (i == j ? 1 : others);
  }
  return std::sqrt(squares / sample.count);
}

/// The one ridge that would allow weights of the same norm. It is 0 if any of them is.
double typical_ridge(const SpreadRows& points, const std::vector<double>& ridges) {
  double inverse_squares = 0;
  for (const double ridge : ridges) inverse_squares += 1 / (ridge * ridge);
  return std::sqrt(static_cast<double>(points.total()) /
                   points.comm().reduced(inverse_squares, MPI_SUM));
}

/// The weights are at most the values over the ridges, and each leaves its row's share of the
/// product's error in the residual. Without a ridge nothing is known, and the check decides.
double tolerance_for(const Communicator& comm, double ridge, double row_norm, double residual) {
  const double wanted = std::max(1e-11, residual * ridge / row_norm);
  // A power of two, which any number of ranks arrives at.
  return comm.reduced(std::exp2(std::floor(std::log2(std::min(wanted, 1.0)))), MPI_MIN);
}

}  // namespace

RidgeSystem::RidgeSystem(const Solver& solver, const Products& products, const SpreadRows& points,
                         int degree, const std::vector<double>& least_ridges)
    : solver_(solver), products_(products), points_(points), basis_(points, degree) {
  points.comm().collectively([&] {
    row_norm_ = typical_row_norm(products, points);
    products_ = products.with_tolerance(tolerance_for(
        points.comm(), typical_ridge(points, least_ridges), row_norm_, solver.tolerance()));
  });
  products_.create_matrix(points, bare_);
  petsc::create_vector(products.comm, least_ridges, work_);
  multiply_projected_ = [this](Vec x, Vec y) {
    call(VecCopy(x, work_));
    project(work_);
    call(MatMult(shifted_, work_, y));
    project(y);
  };
  create_shell(work_, multiply_projected_, projected_);
}

void RidgeSystem::set_ridges(std::vector<double> ridges) {
  ridges_ = std::move(ridges);
  call(MatFMMGetEstimatedError(bare_, nullptr));  // it plans now, for its copies to share
  call(MatDestroy(shifted_.out()));
  call(MatDuplicate(bare_, MAT_COPY_VALUES, shifted_.out()));
  petsc::set_local_values(work_, ridges_);
  call(MatDiagonalSet(shifted_, work_, ADD_VALUES));
  call(KSPSetOperators(solver_.ksp(), basis_.size() > 0 ? projected_ : shifted_, shifted_));
}

PC RidgeSystem::preconditioner() const {
  PC pc = solver_.vecchia();
  call(PCSetOperators(pc, basis_.size() > 0 ? projected_ : shifted_, shifted_));
  call(PCSetUp(pc));
  return pc;
}

void RidgeSystem::project(Vec vector) const { basis_.remove_from(petsc::HostVec(vector).data()); }

std::vector<double> RidgeSystem::multiply(const std::vector<double>& weights) const {
  OwnedVec x;
  petsc::create_vector(products_.comm, weights, x);
  call(MatMult(shifted_, x, work_));
  return petsc::local_values(work_);
}

Residuals RidgeSystem::check(Vec side, Vec solution, Vec residual) {
  if (!exact_) exact_.emplace(products_, points_, points_, checked_rows);
  project(solution);
  call(MatMult(shifted_, solution, residual));
  const std::vector<double> weights = petsc::local_values(solution);
  const std::vector<double> sums = petsc::local_values(residual);
  project(residual);
  call(VecAYPX(residual, -1, side));
  const std::vector<double> known = petsc::local_values(residual);
  const std::vector<double> exact = exact_->sums(list_of(weights, 1));
  std::vector<double> squares{std::inner_product(known.begin(), known.end(), known.begin(), 0.0),
                              0};
  for (std::size_t k = 0; k < exact.size(); ++k) {
    const int i = exact_->rows()[k];
    const double error = sums[i] - (exact[k] + ridges_[i] * weights[i]);
    squares[0] += exact_->multiplicity() * error * (error + 2 * known[i]);
    squares[1] += exact_->multiplicity() * error * error;
  }
  points_.comm().reduce(squares, MPI_SUM);
  // A sample could make two errors seem to cancel.
  return {std::sqrt(std::max(squares[0], squares[1])), std::sqrt(squares[1])};
}

bool RidgeSystem::is_direct() const {
  Report report;
  call(MatFMMGetReport(bare_, &report));
  return report.method == Method::direct;
}

std::optional<std::string> RidgeSystem::blame_rounding(double rounding) const {
  const double tolerance = solver_.tolerance();
  const double ridge = typical_ridge(points_, ridges_);
  const bool ridge_is_lost = ridge > 0 && ridge < machine_epsilon * row_norm_;
  if (!ridge_is_lost && rounding < tolerance / 2) return std::nullopt;
  if (!ridge_is_lost && rounding < machine_epsilon / singular_share)
    return "rounding hides a residual that small; raise the solver's tolerance, -ksp_rtol";
  const double enough =
      std::pow(10, std::ceil(std::log10(10 * machine_epsilon * row_norm_ / tolerance)));
  return text(
      "the system is numerically singular, since rows of the kernel's matrix have a norm of about ",
      row_norm_, " beside a ridge of ", ridge,
      "; standardize or rescale the points, shorten the length scale, or raise the ridge to ",
      std::max(enough, 10 * ridge));
}

bool RidgeSystem::tighten(double factor) {
  if (products_.tolerance_is_given || is_direct()) return false;
  if (products_.settings.tolerance > 1e-12) {
    products_ = products_.with_tolerance(products_.settings.tolerance / factor);
  } else if (products_.settings.method == Method::automatic && points_.total() <= most_direct) {
    products_ = products_.exact();
  } else {
    return false;
  }
  products_.create_matrix(points_, bare_);
  set_ridges(ridges_);
  return true;
}

Outcome RidgeSystem::solve(std::vector<double>& values, std::vector<double>* coefficients) {
  OwnedVec side;
  OwnedVec solution;
  petsc::create_vector(products_.comm, values, side);
  call(VecDuplicate(side, solution.out()));
  project(side);
  // What rounding alone leaves in the residuals of the trial solutions.
  double rounding = 0;
  const auto check_trial = [&](Vec x, Vec residual) {
    const Residuals found = check(side, x, residual);
    rounding = std::max(
        {rounding, machine_epsilon * row_norm_ * norm_of(x), is_direct() ? found.hidden : 0});
    return found;
  };
  Outcome outcome = solver_.solve(side, solution, check_trial, [&](double factor) {
    return tighten(points_.comm().reduced(factor, MPI_MAX));
  });
  if (!outcome.converged)
    outcome.reason = blame_rounding(rounding / norm_of(side)).value_or(outcome.reason);
  std::vector<double> rest = std::exchange(values, petsc::local_values(solution));
  if (coefficients != nullptr && basis_.size() > 0) {
    const std::vector<double> sums = multiply(values);
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= sums[i];
    *coefficients = basis_.remove_from(rest.data());
  }
  return outcome;
}

}  // namespace farfield::regression
