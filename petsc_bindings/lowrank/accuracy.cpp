#include "lowrank/accuracy.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "lowrank/solvers.hpp"
#include "mat/context.hpp"

namespace farfield::lowrank {
namespace {

constexpr int most_tightenings = 4;

/// A solver's recurrence does not see the rounding of the products, so the residuals of small
/// values are measured. The exact sums of a MATFMM are in doubles, and another matrix may sum in
/// floats. At an accuracy the probes see the rounding, and for a fast product `add_product_errors`
/// does.
void complete_residuals(const Operand& matrix, const Request& request, Factors& factors) {
  if (factors.residuals.empty()) return measure_residuals(matrix, factors, 0);
  if (request.accuracy || matrix.plan().estimated_error > 0) return;
  const double trusted_share = petsc::is_fmm(matrix.source()) ? 1e-9 : 1e-4;
  const int first = first_below(factors.values, trusted_share * factors.largest());
  if (first < first_below(factors.values, request.zero_share * factors.largest()))
    measure_residuals(matrix, factors, first);
}

/// Measures the product's error on the vectors whose values it could spoil, and adds it to their
/// residuals. Returns the worst such error relative to its value.
double add_product_errors(const Operand& matrix, const Request& request, Factors& factors) {
  const double bound =
      matrix.plan().estimated_error *
      std::hypot(std::sqrt(squares_from(factors.values)), factors.remainder.value());
  const int first = first_below(factors.values, bound / request.allowed_residual());
  if (first == factors.left.columns()) return 0;
  std::vector<double> errors = matrix.product_errors(factors.left.copy(first));
  errors.insert(errors.begin(), first, 0);
  for (std::size_t k = 0; k < errors.size(); ++k)
    factors.residuals[k] = std::hypot(factors.residuals[k], errors[k]);
  return judge(factors.values, errors, request.order, request.zero_share).worst;
}

const char* remedy_for(const Request& request, bool is_slepc, bool product_is_to_blame) {
  if (product_is_to_blame) {
    return "the product is too coarse for so small a value; lower any tolerance that was given for "
           "it, use the method direct, or ask for fewer values";
  }
  if (is_slepc) return "lower the tolerance of SLEPc's solver, or ask for fewer values";
  if (request.iterations) return "leave the number of iterations to the solver";
  return "raise the oversampling, or ask for fewer values";
}

}  // namespace

Decomposition decompose_accurately(Operand matrix, const Request& request, bool is_slepc,
                                   const std::function<Factors(const Operand&)>& solve) {
  const double allowed = request.allowed_residual();
  for (int round = 0;; ++round) {
    Factors factors = solve(matrix);
    complete_residuals(matrix, request, factors);
    const double unresolved = unresolved_share(matrix, request);
    const auto solver_falls_short = [&] {
      return matrix.comm().any(judge(factors, request.order, unresolved).worst > allowed);
    };
    if (!is_slepc && !request.iterations && solver_falls_short()) {
      refine_by_block_krylov(matrix, request, factors);
      complete_residuals(matrix, request, factors);
    }
    if (!factors.remainder) measure_remainder(matrix, factors, request.seed);
    const bool solver_is_to_blame = solver_falls_short();
    const double from_product = add_product_errors(matrix, request, factors);
    Verdict verdict = judge(factors, request.order, request.zero_share);
    verdict.worst = matrix.comm().reduced(verdict.worst, MPI_MAX);
    const bool product_is_to_blame = verdict.worst > allowed && !solver_is_to_blame;
    if (product_is_to_blame && matrix.can_tighten() && round < most_tightenings) {
      const double excess = std::max(from_product, verdict.worst) / (allowed / 10);
      matrix = matrix.tightened(1 / matrix.comm().reduced(excess, MPI_MAX));
      continue;
    }
    if (verdict.worst > allowed && factors.failure.empty()) {
      factors.failure = text("value ", verdict.place + 1, " of ", factors.values.size(), ", ",
                             factors.values[verdict.place], ", has a residual of ", verdict.worst,
                             " times its size, so neither it nor its vector is accurate: ",
                             remedy_for(request, is_slepc, product_is_to_blame));
    }
    factors.zero_share = request.zero_share;
    return {std::move(factors), std::move(matrix), verdict};
  }
}

}  // namespace farfield::lowrank
