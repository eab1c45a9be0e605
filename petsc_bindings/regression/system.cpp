#include "regression/system.hpp"

#include <cmath>
#include <numeric>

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

/// The weights are at most the values over the ridges, and each leaves its row's share of the
/// product's error in the residual. Without a ridge nothing is known, and the check decides.
double tolerance_for(const Products& products, const SpreadRows& points,
                     const std::vector<double>& ridges, double residual) {
  double inverse_squares = 0;
  for (const double ridge : ridges) inverse_squares += 1 / (ridge * ridge);
  const Communicator& comm = points.comm();
  const double ridge =
      std::sqrt(static_cast<double>(points.total()) / comm.reduced(inverse_squares, MPI_SUM));
  const double wanted = std::max(1e-11, residual * ridge / typical_row_norm(products, points));
  // A power of two, which any number of ranks arrives at.
  return comm.reduced(std::exp2(std::floor(std::log2(std::min(wanted, 1.0)))), MPI_MIN);
}

}  // namespace

RidgeSystem::RidgeSystem(const Solver& solver, const Products& products, const SpreadRows& points,
                         int degree, const std::vector<double>& least_ridges)
    : solver_(solver), products_(products), points_(points), basis_(points, degree) {
  points.comm().collectively([&] {
    products_ =
        products.with_tolerance(tolerance_for(products, points, least_ridges, solver.tolerance()));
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

bool RidgeSystem::tighten(double factor) {
  Report report;
  call(MatFMMGetReport(bare_, &report));
  if (products_.tolerance_is_given || report.method == Method::direct) return false;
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
  Outcome outcome = solver_.solve(
      side, solution, [&](Vec x, Vec residual) { return check(side, x, residual); },
      [&](double factor) { return tighten(points_.comm().reduced(factor, MPI_MAX)); });
  std::vector<double> rest = std::exchange(values, petsc::local_values(solution));
  if (coefficients != nullptr && basis_.size() > 0) {
    const std::vector<double> sums = multiply(values);
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= sums[i];
    *coefficients = basis_.remove_from(rest.data());
  }
  return outcome;
}

}  // namespace farfield::regression
