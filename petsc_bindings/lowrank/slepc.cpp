// A given number of eigenpairs or singular triplets, from SLEPc's solvers.
#include <slepc/private/epsimpl.h>
#include <slepc/private/svdimpl.h>

#include <algorithm>
#include <cmath>

#include "farfield/detail/pack.hpp"
#include "lowrank/solvers.hpp"
#include "support/fail.hpp"

namespace farfield::lowrank {
namespace {

using petsc::call;
using petsc::OwnedVec;

/// Relative to the value, but to no less than 1e-6 of the largest so far: the spectrum of a smooth
/// kernel falls into rounding, where no relative residual can be reached.
double relative_residual(double value, double residual, void* context) {
  double& largest = *static_cast<double*>(context);
  largest = std::max(largest, std::abs(value));
  return residual == 0 ? 0 : residual / std::max(std::abs(value), 1e-6 * largest);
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
  const Block block = Block::random(shape, 1, noise);
  call(VecDestroy(start.out()));
  call(BVCreateVec(block.bv(), start.out()));
  call(BVCopyVec(block.bv(), 0, start));
}

/// A solver keeps the sizes that it has chosen, which would not suit another rank. This puts back
/// what the user gave.
template <class Solver>
class GivenSizes {
 public:
  explicit GivenSizes(Solver solver)
      : solver_(solver), ncv_(solver->ncv), mpd_(solver->mpd), max_it_(solver->max_it) {}
  GivenSizes(const GivenSizes&) = delete;
  GivenSizes& operator=(const GivenSizes&) = delete;
  ~GivenSizes() { solver_->ncv = ncv_, solver_->mpd = mpd_, solver_->max_it = max_it_; }

 private:
  Solver solver_;
  PetscInt ncv_;
  PetscInt mpd_;
  PetscInt max_it_;
};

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
    call(VecDuplicate(vector, copy.out()));
    call(BVCopyVec(found.bv(), static_cast<PetscInt>(space.size()), copy));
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
  const bool applies = (eps->which == EPS_LARGEST_MAGNITUDE || eps->which == EPS_LARGEST_REAL) &&
                       rank > 1 && rank + 2 <= matrix.rows().total;
  const auto size = [&](double value) {
    return eps->which == EPS_LARGEST_REAL ? value : std::abs(value);
  };
  const double largest = std::abs(values[0]);
  OwnedVec vector;
  for (int round = 0; applies && round < rank; ++round) {
    draw_start(matrix.rows(), noise, vector);
    const double beaten = size(values.back()) + 10 * eps->tol * std::abs(values.back()) +
                          std::max(1e-13, matrix.plan().single_precision ? 1e-6 : 0) * largest;
    std::optional<double> value;
    for (const double tolerance : {1e-2, eps->tol}) {
      value = next_eigenpair(matrix, factors.left, eps->which, tolerance, largest, vector);
      if (!value || size(*value) <= beaten) return;
    }
    int place = rank - 1;
    for (; place > 0 && size(values[place - 1]) < size(*value); --place) {
      values[place] = values[place - 1];
      call(BVCopyColumn(factors.left.bv(), place - 1, place));
    }
    values[place] = *value;
    call(BVInsertVec(factors.left.bv(), place, vector));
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
  factors.residual = 0;
  if (count < rank) factors.failure = failure;
  return factors;
}

}  // namespace

void set_defaults(EPS eps) {
  call(EPSSetType(eps, EPSKRYLOVSCHUR));
  call(EPSSetProblemType(eps, EPS_HEP));
}

// SLEPc's default works on AᵀA, and so loses the values below 1e-8 of the largest.
void set_defaults(SVD svd) {
  call(SVDSetType(svd, SVDTRLANCZOS));
  call(SVDSetImplicitTranspose(svd, PETSC_TRUE));
}

Factors eigenpairs_by_slepc(const Operand& matrix, const Request& request, EPS eps) {
  const int rank = *request.rank;
  require_room(matrix.rows(), 4, rank + 16);
  Noise noise = Noise::of(request.seed, Noise::Use::sketch);
  OwnedVec vector;
  draw_start(matrix.rows(), noise, vector);
  call(EPSSetOperators(eps, matrix.matrix(), nullptr));
  const GivenSizes sizes(eps);
  call(EPSSetDimensions(eps, rank, eps->ncv, eps->mpd));
  call(EPSSetInitialSpace(eps, 1, vector.out()));
  if (eps->which == 0 && request.order == Order::value)
    call(EPSSetWhichEigenpairs(eps, EPS_LARGEST_REAL));
  double largest = 0;
  const bool own_test = is_lanczos(petsc::object(eps)) && eps->conv == EPS_CONV_REL;
  if (own_test) call(EPSSetConvergenceTestFunction(eps, test_eigenpair, &largest, nullptr));
  const PetscErrorCode code = EPSSolve(eps);
  if (own_test) call(EPSSetConvergenceTest(eps, EPS_CONV_REL));
  call(code);

  Factors factors = start_factors(matrix, rank, eps->nconv, eps->its, "eps");
  for (int k = 0; k < factors.left.columns(); ++k) {
    double estimate = 0;
    call(EPSGetEigenpair(eps, k, &factors.values[k], nullptr, vector, nullptr));
    call(EPSGetErrorEstimate(eps, k, &estimate));
    call(BVInsertVec(factors.left.bv(), k, vector));
    factors.residual = std::max(*factors.residual, estimate);
  }
  if (factors.failure.empty()) add_missed_copies(matrix, eps, noise, factors);
  return factors;
}

Factors svd_by_slepc(const Operand& matrix, const Request& request, SVD svd) {
  const int rank = *request.rank;
  require_room(matrix.rows(), 6, rank + 16);
  require_room(matrix.columns(), 6, rank + 16);
  Noise noise = Noise::of(request.seed, Noise::Use::sketch);
  OwnedVec left;
  OwnedVec right;
  draw_start(matrix.rows(), noise, left);
  draw_start(matrix.columns(), noise, right);
  call(SVDSetOperators(svd, matrix.matrix(), nullptr));
  const GivenSizes sizes(svd);
  call(SVDSetDimensions(svd, rank, svd->ncv, svd->mpd));
  call(SVDSetInitialSpaces(svd, 1, right.out(), 1, left.out()));
  double largest = 0;
  // Until it is chosen, SLEPc keeps -1 here, which C++ may not load as the enumeration.
  const int test = detail::same_bits<int>(svd->conv);
  const bool own_test = is_lanczos(petsc::object(svd)) && (test == SVD_CONV_REL || test < 0);
  if (own_test) call(SVDSetConvergenceTestFunction(svd, test_triplet, &largest, nullptr));
  const PetscErrorCode code = SVDSolve(svd);
  if (own_test) call(SVDSetConvergenceTest(svd, SVD_CONV_REL));
  call(code);

  Factors factors = start_factors(matrix, rank, svd->nconv, svd->its, "svd");
  factors.right.emplace(matrix.columns(), factors.left.columns());
  for (int k = 0; k < factors.left.columns(); ++k) {
    call(SVDGetSingularTriplet(svd, k, &factors.values[k], left, right));
    call(BVInsertVec(factors.left.bv(), k, left));
    call(BVInsertVec(factors.right->bv(), k, right));
    factors.residual = std::max(*factors.residual, svd->errest[svd->perm[k]]);
  }
  return factors;
}

}  // namespace farfield::lowrank
