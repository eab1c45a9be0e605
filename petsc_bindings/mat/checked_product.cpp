#include "mat/checked_product.hpp"

#include <algorithm>
#include <iomanip>

#include "base/fail.hpp"
#include "host_vector.hpp"
#include "mat/context.hpp"
#include "mat/properties.hpp"
#include "methods/calibration.hpp"
#include "plan/settings.hpp"
#include "shell.hpp"

namespace farfield::petsc {
namespace {

/// The exact sum is the last resort, up to this many pairs of points.
constexpr double affordable_pairs = 1e10;

void sum_exactly(Mat matrix) {
  for (const Term& term : algebra_of(matrix).terms) {
    Context& kernel = context_of(term.matrix_or(matrix));
    kernel.settings = {};
    kernel.settings.method = Method::direct;
    kernel.monitor = Content().monitor;
  }
}

/// Replaces `*tighter` by a copy of the matrix with a lower tolerance. False if there is none.
bool tighten_copy(Mat matrix, double wanted_tolerance, Mat* tighter) {
  const Settings settings = context_of(*tighter != nullptr ? *tighter : matrix).settings;
  const bool may_sum_exactly =
      settings.method == Method::automatic &&
      static_cast<double>(matrix->rmap->N) * static_cast<double>(matrix->cmap->N) <=
          affordable_pairs;
  const bool sums_exactly = may_sum_exactly && wanted_tolerance < finest_tolerance;
  if (settings.order || (!sums_exactly && settings.tolerance <= finest_tolerance)) return false;
  Content content = context_of(matrix);
  content.drop_plan();
  content.settings.on_miss = OnMiss::report;
  content.settings.tolerance =
      std::max(finest_tolerance, std::min(wanted_tolerance, settings.tolerance / 2));
  if (sums_exactly) content.settings.method = Method::direct;
  call(MatDestroy(tighter));
  *tighter = create_from(comm_of(matrix), std::move(content)).release();
  return true;
}

}  // namespace

std::vector<ColumnError> product_errors(Mat matrix, DenseView weights, DenseView result) {
  const Context& context = context_of(matrix);
  const int block = context.shape.rows;
  const auto exact_rows = [&](const std::vector<int>& targets) {
    std::vector<PetscInt> points(targets.begin(), targets.end());
    for (PetscInt& point : points) point += matrix->rmap->rstart / block;
    OwnedIS rows;
    OwnedMat part;
    call(ISCreateBlock(comm_of(matrix), block, count_of(points), points.data(), PETSC_USE_POINTER,
                       rows.out()));
    call(MatCreateSubMatrix(matrix, rows, nullptr, MAT_INITIAL_MATRIX, part.out()));
    if (!is_fmm(part)) {
      fail(Error::Kind::unsupported,
           "this MATFMM has no exact rows, since MatAXPY added a matrix that gives none");
    }
    sum_exactly(part);
    Dense sums(count_of(points) * block, weights.columns);
    multiply_columns(part, weights, sums);
    return sums.values;
  };
  start_runtime(matrix);
  detail::Input columns;
  columns.data = result.data;
  columns.rows = result.rows;
  columns.columns = result.columns;
  columns.column_stride = result.stride;
  return sample_errors(context.comm, columns, block, checked_targets, context.settings.seed,
                       exact_rows);
}

bool cancels_too_much(Mat matrix, DenseView weights, DenseView result) {
  const Context& context = context_of(matrix);
  const Report report = operator_of(matrix).report();
  const auto norm_of = [&](DenseView column) {
    return std::sqrt(context.comm.reduced(sum_of_squares(column), MPI_SUM));
  };
  // This is the error for normal weights of norm 1.
  const double unit_error = report.estimated_error * report.frobenius_norm /
                            std::sqrt(static_cast<double>(matrix->cmap->N));
  for (int c = 0; c < weights.columns && unit_error > 0; ++c) {
    const double expected_error = unit_error * norm_of(weights.part(c, 1));
    if (expected_error > context.settings.tolerance * norm_of(result.part(c, 1))) return true;
  }
  return false;
}

CheckedProduct hold_to_tolerance(Mat matrix, const Report& report, DenseView weights,
                                 DenseView result, const std::vector<double>& least_norms,
                                 Mat* tighter) {
  constexpr int most_plans = 3;
  const double tolerance = context_of(matrix).settings.tolerance;
  const auto error_of = [&](const Report& plan, DenseView values) {
    if (plan.method == Method::direct) return 0.0;
    std::vector<ColumnError> errors = product_errors(matrix, weights, values);
    for (std::size_t c = 0; c < least_norms.size(); ++c)
      errors[c].norm = std::max(errors[c].norm, least_norms[c]);
    return check_margin * worst_of(errors);
  };
  CheckedProduct outcome{error_of(report, result)};
  // Set-up has told of its own miss, and a lower tolerance would not help there.
  if (!report.tolerance_met) return {outcome.error, false};
  for (int plans = 0; outcome.error > tolerance && plans < most_plans; ++plans) {
    // The error for these weights falls in step with the plan's own, which is half its tolerance.
    const double plan_error = outcome.report.value_or(report).estimated_error;
    const bool has_untried_plan = plans == 0 && *tighter != nullptr;
    if (!has_untried_plan && !tighten_copy(matrix, plan_error * tolerance / outcome.error, tighter))
      break;
    Dense again(result.rows, result.columns);
    multiply_columns(*tighter, weights, again);
    const Report plan = operator_of(*tighter).report();
    const double error = error_of(plan, again);
    if (!(error < outcome.error)) continue;
    outcome = {error, true, plan};
    copy(again, result);
  }
  outcome.met = outcome.error <= tolerance;
  if (!outcome.met) {
    tell_of_miss(matrix, text("for these weights the error reached is ", std::setprecision(2),
                              outcome.error, ", above the tolerance of ", tolerance,
                              ", since their sums cancel; the method direct gives exact sums"));
  }
  return outcome;
}

}  // namespace farfield::petsc

PetscErrorCode MatFMMEstimateProductError(Mat K, Vec weights, Vec result, PetscReal* error) {
  using namespace farfield;
  using namespace farfield::petsc;
  return guard([&] {
    algebra_of(K);  // which requires points
    std::vector<double> in;
    std::vector<double> out;
    context_of(K).comm.collectively([&] {
      if (weights == nullptr || result == nullptr) reject("a vector is NULL");
      in = local_values(weights);
      out = local_values(result);
      if (count_of(in) != K->cmap->n || count_of(out) != K->rmap->n) {
        reject("the weights and the result have ", in.size(), " and ", out.size(),
               " local entries, and need ", K->cmap->n, " and ", K->rmap->n);
      }
    });
    give(error, worst_of(product_errors(K, column_at(in.data(), count_of(in)),
                                        column_at(out.data(), count_of(out)))));
  });
}
