// A given number of eigenpairs or singular triplets, from SLEPc's solvers.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "lowrank/solvers.hpp"

namespace farfield::lowrank {
namespace {

using petsc::call;
using petsc::OwnedVec;

/// What a residual is relative to: its value, but no less than a share of the largest. The spectrum
/// of a smooth kernel falls into rounding, where no relative residual can be reached. With SLEPc's
/// usual tolerance, the share leaves three digits to the least value that is not zero.
double size_of(double value, double largest) {
  return std::max(std::abs(value), 1e5 * rounding_share * largest);
}

/// The context is the largest value so far.
double relative_residual(double value, double residual, void* context) {
  double& largest = *static_cast<double*>(context);
  largest = std::max(largest, std::abs(value));
  return residual == 0 ? 0 : residual / size_of(value, largest);
}

PetscErrorCode test_eigenpair(EPS /*eps*/, double value, double /*imaginary*/, double residual,
                              double* estimate, void* context) {
  *estimate = relative_residual(value, residual, context);
  return static_cast<PetscErrorCode>(0);
}

PetscErrorCode test_triplet(SVD /*svd*/, double value, double residual, double* estimate,
                            void* context) {
  *estimate = relative_residual(value, residual, context);
  return static_cast<PetscErrorCode>(0);
}

/// Whether it is one of the Lanczos solvers, which take any test of convergence.
bool is_lanczos(PetscObject solver) {
  PetscBool found = PETSC_FALSE;
  call(PetscObjectTypeCompareAny(solver, &found, EPSKRYLOVSCHUR, EPSLANCZOS, EPSARNOLDI,
                                 SVDTRLANCZOS, ""));
  return found == PETSC_TRUE;
}

/// SLEPc's own draws depend on the number of ranks.
void draw_start(const Shape& shape, Noise& noise, OwnedVec& start) {
  Block::random(shape, 1, noise).copy_column(0, start);
}

SlepcSizes::Sizes sizes_of(EPS eps) {
  SlepcSizes::Sizes sizes{};
  call(EPSGetDimensions(eps, nullptr, &sizes[0], &sizes[1]));
  call(EPSGetTolerances(eps, nullptr, &sizes[2]));
  return sizes;
}

SlepcSizes::Sizes sizes_of(SVD svd) {
  SlepcSizes::Sizes sizes{};
  call(SVDGetDimensions(svd, nullptr, &sizes[0], &sizes[1]));
  call(SVDGetTolerances(svd, nullptr, &sizes[2]));
  return sizes;
}

double tolerance_of(EPS eps) {
  double tolerance = 0;
  call(EPSGetTolerances(eps, &tolerance, nullptr));
  return tolerance;
}

/// Whether it works on another matrix, such as a shifted inverse.
bool is_transformed(EPS eps) {
  ST transformation = nullptr;
  PetscBool is_shift = PETSC_FALSE;
  double shift = 0;
  call(EPSGetST(eps, &transformation));
  call(PetscObjectTypeCompare(petsc::object(transformation), STSHIFT, &is_shift));
  call(STGetShift(transformation, &shift));
  return is_shift == PETSC_FALSE || shift != 0;
}

/// It is 0 until the user or the solver has chosen.
EPSWhich wanted_by(EPS eps) {
  EPSWhich which = EPS_LARGEST_MAGNITUDE;
  call(EPSGetWhichEigenpairs(eps, &which));
  return which;
}

/// The leading eigenpair of what is orthogonal to `found`. Nothing if it does not converge.
std::optional<double> next_eigenpair(const Operand& matrix, const Block& found, EPSWhich which,
                                     double tolerance, double largest, OwnedVec& vector) {
  petsc::Owned<EPS, EPSDestroy> eps;
  call(EPSCreate(matrix.rows().petsc_comm, eps.out()));
  call(EPSSetOptionsPrefix(eps, "farfield_copies_"));
  call(EPSSetOperators(eps, matrix.matrix(), nullptr));
  call(EPSSetProblemType(eps, EPS_HEP));
  call(EPSSetWhichEigenpairs(eps, which));
  call(EPSSetTolerances(eps, tolerance, 100));
  call(EPSSetConvergenceTestFunction(eps, test_eigenpair, &largest, nullptr));
  std::vector<OwnedVec> copies(found.columns());
  std::vector<Vec> space;
  for (OwnedVec& copy : copies) {
    found.copy_column(static_cast<int>(space.size()), copy);
    space.push_back(copy);
  }
  call(EPSSetDeflationSpace(eps, found.columns(), space.data()));
  call(EPSSetInitialSpace(eps, 1, vector.out()));
  call(EPSSolve(eps));
  PetscInt count = 0;
  double value = 0;
  call(EPSGetConverged(eps, &count));
  if (count == 0) return std::nullopt;
  call(EPSGetEigenpair(eps, 0, &value, nullptr, vector, nullptr));
  return value;
}

// The Krylov space of one vector has one vector of each eigenspace, and gets more only by rounding.
// Regular grids and spheres have multiple eigenvalues, so this looks for copies that were missed.
void add_missed_copies(const Operand& matrix, EPS eps, Noise& noise, Factors& factors) {
  std::vector<double>& values = factors.values;
  const auto rank = static_cast<int>(values.size());
  const EPSWhich which = wanted_by(eps);
  const double wanted = tolerance_of(eps);
  const bool applies = (which == EPS_LARGEST_MAGNITUDE || which == EPS_LARGEST_REAL) && rank > 1 &&
                       rank + 2 <= matrix.rows().total;
  const auto size = [&](double value) {
    return which == EPS_LARGEST_REAL ? value : std::abs(value);
  };
  const double largest = std::abs(values[0]);
  OwnedVec vector;
  for (int round = 0; applies && round < rank; ++round) {
    draw_start(matrix.rows(), noise, vector);
    const double beaten = size(values.back()) + 10 * wanted * std::abs(values.back()) +
                          std::max(1e-13, matrix.plan().single_precision ? 1e-6 : 0) * largest;
    std::optional<double> value;
    for (const double tolerance : {1e-2, wanted}) {
      value = next_eigenpair(matrix, factors.left, which, tolerance, largest, vector);
      if (!value || size(*value) <= beaten) return;
    }
    int place = rank - 1;
    for (; place > 0 && size(values[place - 1]) < size(*value); --place) {
      values[place] = values[place - 1];
      copy(factors.left.rows().part(place - 1, 1), factors.left.rows().part(place, 1));
    }
    values[place] = *value;
    factors.left.set_column(place, vector);
  }
}

/// Room for what has converged, up to the rank.
Factors start_factors(const Operand& matrix, int rank, PetscInt converged, PetscInt iterations,
                      const char* prefix) {
  const std::string failure = text("only ", converged, " of the ", rank, " values converged in ",
                                   iterations, " iterations; raise -", prefix, "_max_it");
  if (converged == 0) fail(Error::Kind::tolerance_missed, failure);
  const auto count = static_cast<int>(std::min<PetscInt>(converged, rank));
  Factors factors{std::vector<double>(count), Block(matrix.rows(), count)};
  factors.iterations = static_cast<int>(iterations);
  if (count < rank) factors.failure = failure;
  return factors;
}

}  // namespace

SlepcSizes::Sizes SlepcSizes::given(const Sizes& present) {
  for (std::size_t k = 0; k < present.size(); ++k) {
    if (present[k] != last_chosen[k]) last_given[k] = present[k];
  }
  return last_given;
}

void set_defaults(EPS eps) {
  call(EPSSetType(eps, EPSKRYLOVSCHUR));
  call(EPSSetProblemType(eps, EPS_HEP));
}

// SLEPc's default works on AᵀA, and so loses the values below 1e-8 of the largest.
void set_defaults(SVD svd) {
  call(SVDSetType(svd, SVDTRLANCZOS));
  call(SVDSetConvergenceTest(svd, SVD_CONV_REL));
  call(SVDSetImplicitTranspose(svd, PETSC_TRUE));
}

Factors eigenpairs_by_slepc(const Operand& matrix, const Request& request, EPS eps,
                            SlepcSizes& sizes) {
  const int rank = *request.rank;
  require_room(matrix.rows(), 4, rank + 16);
  Noise noise = Noise::of(request.seed, Noise::Use::sketch);
  OwnedVec vector;
  draw_start(matrix.rows(), noise, vector);
  call(EPSSetOperators(eps, matrix.matrix(), nullptr));
  const auto [basis, projected, most_iterations] = sizes.given(sizes_of(eps));
  call(EPSSetDimensions(eps, rank, basis, projected));
  call(EPSSetTolerances(eps, tolerance_of(eps), most_iterations));
  call(EPSSetInitialSpace(eps, 1, vector.out()));
  if (wanted_by(eps) == 0 && request.order == Order::value)
    call(EPSSetWhichEigenpairs(eps, EPS_LARGEST_REAL));
  double largest = 0;
  EPSConv test = EPS_CONV_REL;
  call(EPSGetConvergenceTest(eps, &test));
  const bool own_test = is_lanczos(petsc::object(eps)) && test == EPS_CONV_REL;
  if (own_test) call(EPSSetConvergenceTestFunction(eps, test_eigenpair, &largest, nullptr));
  const PetscErrorCode code = EPSSolve(eps);
  sizes.last_chosen = sizes_of(eps);
  if (own_test) call(EPSSetConvergenceTest(eps, EPS_CONV_REL));
  call(code);

  PetscInt converged = 0;
  PetscInt iterations = 0;
  call(EPSGetConverged(eps, &converged));
  call(EPSGetIterationNumber(eps, &iterations));
  Factors factors = start_factors(matrix, rank, converged, iterations, "eps");
  double worst = 0;
  for (int k = 0; k < factors.left.columns(); ++k) {
    double estimate = 0;
    call(EPSGetEigenpair(eps, k, &factors.values[k], nullptr, vector, nullptr));
    call(EPSGetErrorEstimate(eps, k, &estimate));
    factors.left.set_column(k, vector);
    worst = std::max(worst, estimate);
  }
  if (factors.failure.empty()) add_missed_copies(matrix, eps, noise, factors);
  // The residuals are left to be measured unless the test is ours, and passes them by far.
  if (own_test && tolerance_of(eps) <= 1e-8 && !is_transformed(eps)) {
    for (const double value : factors.values)
      factors.residuals.push_back(worst * size_of(value, largest));
  }
  return factors;
}

Factors svd_by_slepc(const Operand& matrix, const Request& request, SVD svd, SlepcSizes& sizes) {
  const int rank = *request.rank;
  require_room(matrix.rows(), 6, rank + 16);
  require_room(matrix.columns(), 6, rank + 16);
  Noise noise = Noise::of(request.seed, Noise::Use::sketch);
  OwnedVec left;
  OwnedVec right;
  draw_start(matrix.rows(), noise, left);
  draw_start(matrix.columns(), noise, right);
  call(SVDSetOperators(svd, matrix.matrix(), nullptr));
  const auto [basis, projected, most_iterations] = sizes.given(sizes_of(svd));
  double tolerance = 0;
  call(SVDGetTolerances(svd, &tolerance, nullptr));
  call(SVDSetDimensions(svd, rank, basis, projected));
  call(SVDSetTolerances(svd, tolerance, most_iterations));
  call(SVDSetInitialSpaces(svd, 1, right.out(), 1, left.out()));
  double largest = 0;
  SVDConv test = SVD_CONV_REL;
  call(SVDGetConvergenceTest(svd, &test));
  const bool own_test = is_lanczos(petsc::object(svd)) && test == SVD_CONV_REL;
  if (own_test) call(SVDSetConvergenceTestFunction(svd, test_triplet, &largest, nullptr));
  const PetscErrorCode code = SVDSolve(svd);
  sizes.last_chosen = sizes_of(svd);
  if (own_test) call(SVDSetConvergenceTest(svd, SVD_CONV_REL));
  call(code);

  PetscInt converged = 0;
  PetscInt iterations = 0;
  call(SVDGetConverged(svd, &converged));
  call(SVDGetIterationNumber(svd, &iterations));
  Factors factors = start_factors(matrix, rank, converged, iterations, "svd");
  factors.right.emplace(matrix.columns(), factors.left.columns());
  for (int k = 0; k < factors.left.columns(); ++k) {
    call(SVDGetSingularTriplet(svd, k, &factors.values[k], left, right));
    factors.left.set_column(k, left);
    factors.right->set_column(k, right);
  }
  return factors;
}

}  // namespace farfield::lowrank
