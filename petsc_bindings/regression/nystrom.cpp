#include "regression/nystrom.hpp"

#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "host_vector.hpp"
#include "pc/covariance.hpp"

namespace farfield::regression {
namespace {

using petsc::call;
using petsc::column_at;
using petsc::Dense;

std::vector<double> inverse_roots(const SpreadRows& points, std::vector<double> factors) {
  points.comm().collectively([&] {
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (factors[i] == 0)
        reject("row ", points.first() + i,
               " has no ridge, and a fit with centers weighs by 1 / ridge");
      factors[i] = 1 / std::sqrt(factors[i]);
    }
  });
  return factors;
}

/// Takes the KSP's preconditioner away for the length of a scope, since the system has its own.
class Unpreconditioned {
 public:
  explicit Unpreconditioned(KSP ksp) : ksp_(ksp) {
    PC own = nullptr;
    petsc::Owned<PC, PCDestroy> none;
    call(KSPGetPC(ksp, &own));
    call(PetscObjectReference(petsc::object(own)));
    *kept_.out() = own;
    call(PCCreate(PetscObjectComm(petsc::object(ksp)), none.out()));
    call(PCSetType(none, PCNONE));
    call(KSPSetPC(ksp, none));
  }
  Unpreconditioned(const Unpreconditioned&) = delete;
  Unpreconditioned& operator=(const Unpreconditioned&) = delete;
  ~Unpreconditioned() { (void)KSPSetPC(ksp_, kept_); }

 private:
  KSP ksp_;
  petsc::Owned<PC, PCDestroy> kept_;
};

}  // namespace

NystromSystem::NystromSystem(const Solver& solver, const Products& products,
                             const SpreadRows& points, int degree,
                             const std::vector<double>& ridge_factors, std::int64_t centres,
                             double least_ridge)
    : solver_(solver),
      products_(products),
      roots_(inverse_roots(points, ridge_factors)),
      basis_(points, degree, roots_) {
  const Communicator& comm = points.comm();
  comm.collectively([&] {
    const auto count = static_cast<double>(std::min(centres, points.total()));
    require_memory_on_each_rank(24 * count * count, text("the factors for ", count, " centers"));
    centres_ = {comm, points.width(), points.select(points.draw(centres, products.settings.seed))};
    const std::vector<double> values = comm.all_gather(*centres_.values());
    const PointList all = list_of(values, points.width());
    const Dense among = petsc::kernel_block({products.kernel, points.width()}, all, all);
    const double variance = among.largest_on_diagonal();
    const double jitter = 1e-12 * count * variance;
    kernel_factor_ = cholesky_with_jitter(among, jitter);
    if (kernel_factor_.rows() == 0)
      fail(Error::Kind::unsupported, "a fit with centers needs a positive definite kernel");
    points_per_centre_ =
        comm.reduced(std::inner_product(roots_.begin(), roots_.end(), roots_.begin(), 0.0),
                     MPI_SUM) /
        count;
    // T⁻¹ and A⁻¹ magnify the product's error, which must stay well below the identity.
    const double tolerance =
        0.1 * std::sqrt(jitter * least_ridge / points_per_centre_) / count / variance;
    products_ = products.with_tolerance(comm.reduced(std::min(tolerance, 1e-8), MPI_MIN));
  });
  fast_ = products_.plan(points.list(), centres_.list());
  exact_ = report().method == Method::direct
               ? *fast_
               : products_.exact().plan(points.list(), centres_.list());
}

void NystromSystem::set_ridge(double ridge) {
  ridge_ = ridge;
  centres_.comm().collectively([&] {
    system_factor_ = {};
    Dense gram(kernel_factor_.rows(), kernel_factor_.rows());
    add_gram(points_per_centre_, kernel_factor_.transposed(), gram);
    gram.shift(ridge);
    system_factor_ = cholesky_with_jitter(gram, 1e-15 * gram.largest_on_diagonal());
    if (system_factor_.rows() == 0) fail(Error::Kind::not_finite, "the kernel is not finite");
  });
}

std::vector<double> NystromSystem::own_part(const std::vector<double>& all) const {
  return {all.begin() + centres_.first(), all.begin() + centres_.first() + centres_.count()};
}

std::vector<double> NystromSystem::weights_of(std::vector<double>& beta) const {
  const int size = kernel_factor_.rows();
  solve_triangular(system_factor_.transposed(), column_at(beta.data(), size));
  std::vector<double> weights = beta;
  solve_triangular(kernel_factor_.transposed(), column_at(weights.data(), size));
  return weights;
}

std::vector<double> NystromSystem::at_points(const Operator& matrix,
                                             const std::vector<double>& weights) const {
  return multiply(matrix, list_of(own_part(weights), 1));
}

void NystromSystem::gather(const Operator& matrix, std::vector<double> values,
                           const std::vector<double>& penalty, Vec result) const {
  const auto weigh = [&] {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] *= roots_[i];
  };
  weigh();
  basis_.remove_from(values.data());
  weigh();
  std::vector<double> sums = centres_.comm().all_gather(multiply(matrix, list_of(values, 1), true));
  const petsc::DenseView column = column_at(sums.data(), kernel_factor_.rows());
  solve_triangular(kernel_factor_, column);
  for (std::size_t k = 0; k < penalty.size(); ++k) sums[k] += ridge_ * penalty[k];
  solve_triangular(system_factor_, column);
  petsc::set_local_values(result, own_part(sums));
}

void NystromSystem::multiply_with(const Operator& matrix, Vec x, Vec y) const {
  std::vector<double> beta = centres_.comm().all_gather(petsc::local_values(x));
  std::vector<double> sums = at_points(matrix, weights_of(beta));
  gather(matrix, std::move(sums), beta, y);
}

// T⁻¹ mixes all rows, so the residual is exact on all of them.
Outcome NystromSystem::solve(std::vector<double>& values, std::vector<double>* coefficients) {
  petsc::OwnedVec side;
  petsc::OwnedVec solution;
  petsc::create_vector(products_.comm, std::vector<double>(centres_.count()), side);
  call(VecDuplicate(side, solution.out()));
  gather(*exact_, values, {}, side);
  std::function<void(Vec, Vec)> product = [this](Vec x, Vec y) { multiply_with(*fast_, x, y); };
  petsc::OwnedMat shell;
  create_shell(side, product, shell);
  const Unpreconditioned scope(solver_.ksp());
  call(KSPSetOperators(solver_.ksp(), shell, shell));
  const auto check = [&](Vec x, Vec residual) {
    multiply_with(*exact_, x, residual);
    call(VecAYPX(residual, -1, side));
    return Residuals{norm_of(residual), 0};
  };
  Outcome outcome = solver_.solve(side, solution, check, {});
  std::vector<double> beta = centres_.comm().all_gather(petsc::local_values(solution));
  const std::vector<double> weights = weights_of(beta);
  if (basis_.size() > 0) {
    const std::vector<double> sums = at_points(*exact_, weights);
    for (std::size_t i = 0; i < sums.size(); ++i) values[i] = roots_[i] * (values[i] - sums[i]);
    *coefficients = basis_.remove_from(values.data());
  }
  values = own_part(weights);
  return outcome;
}

}  // namespace farfield::regression
