// Setters and getters for how the matrix is multiplied, and for the plan that came of it.
#include "plan/settings.hpp"

#include <algorithm>
#include <climits>

#include "base/fail.hpp"
#include "mat/entries.hpp"
#include "mat/properties.hpp"

using namespace farfield;
using namespace farfield::petsc;

namespace {

template <class Value>
void replace(Mat matrix, Value Settings::*field, const Value& value) {
  Context& context = context_of(matrix);
  Settings settings = context.settings;
  settings.*field = value;
  check_settings(settings);
  if (!context.comm.any(context.settings.*field != value)) return;
  context.settings = settings;
  plan_changed(matrix);
}

/// Gives the kernel matrices that MatAXPY added the same tolerance. Copies of the sum share them,
/// so each is replaced.
void pass_tolerance_to_terms(Mat matrix, double tolerance) {
  std::optional<Algebra>& algebra = context_of(matrix).algebra;
  if (!algebra) return;
  for (Term& term : algebra->terms) {
    if (Mat(term.matrix) == nullptr || !term.is_kernel()) continue;
    if (context_of(term.matrix).settings.tolerance == tolerance) continue;
    term.matrix = create_from(comm_of(matrix), context_of(term.matrix));
    call(MatFMMSetTolerance(term.matrix, tolerance));
    matrix_changed(matrix);
  }
}

/// That of the matrix's own plan, with the largest error of any term.
Report report_of_sum(Mat matrix) {
  Report report = operator_of(matrix).report();
  for (const Term& term : algebra_of(matrix).terms) {
    if (!term.is_kernel()) continue;
    const Report other = operator_of(term.matrix_or(matrix)).report();
    report.estimated_error = std::max(report.estimated_error, other.estimated_error);
    report.tolerance_met = report.tolerance_met && other.tolerance_met;
  }
  return report;
}

std::optional<int> unless_decided(PetscInt value) {
  if (value == PETSC_DECIDE) return std::nullopt;
  return static_cast<int>(std::clamp<std::int64_t>(value, INT_MIN, INT_MAX));
}

}  // namespace

PetscErrorCode MatFMMSetTolerance(Mat K, PetscReal tol) {
  return set(K, [&](Context& context) {
    replace(K, &Settings::tolerance, tol);
    context.tolerance_is_given = true;
    pass_tolerance_to_terms(K, tol);
  });
}

PetscErrorCode MatFMMGetTolerance(Mat K, PetscReal* tol) {
  return get(K, [&](const Context& context) { give(tol, context.settings.tolerance); });
}

PetscErrorCode MatFMMSetMethod(Mat K, const char method[]) {
  return set(K,
             [&](Context&) { replace(K, &Settings::method, method_named(method ? method : "")); });
}

PetscErrorCode MatFMMGetMethod(Mat K, const char* method[]) {
  return get(K,
             [&](const Context& context) { give(method, method_name(context.settings.method)); });
}

PetscErrorCode MatFMMSetOrder(Mat K, PetscInt order) {
  return set(K, [&](Context&) { replace(K, &Settings::order, unless_decided(order)); });
}

PetscErrorCode MatFMMGetOrder(Mat K, PetscInt* order) {
  return get(K, [&](const Context& context) {
    give(order, context.settings.order.value_or(PETSC_DECIDE));
  });
}

PetscErrorCode MatFMMSetLeafSize(Mat K, PetscInt size) {
  return set(K, [&](Context&) { replace(K, &Settings::leaf_size, unless_decided(size)); });
}

PetscErrorCode MatFMMGetLeafSize(Mat K, PetscInt* size) {
  return get(K, [&](const Context& context) {
    give(size, context.settings.leaf_size.value_or(PETSC_DECIDE));
  });
}

PetscErrorCode MatFMMSetSmoothLevel(Mat K, PetscInt level) {
  return set(K, [&](Context&) { replace(K, &Settings::smooth_level, unless_decided(level)); });
}

PetscErrorCode MatFMMGetSmoothLevel(Mat K, PetscInt* level) {
  return get(K, [&](const Context& context) {
    give(level, context.settings.smooth_level.value_or(PETSC_DECIDE));
  });
}

PetscErrorCode MatFMMSetProducts(Mat K, PetscInt count) {
  return set(K, [&](Context&) { replace(K, &Settings::products, unless_decided(count)); });
}

PetscErrorCode MatFMMGetProducts(Mat K, PetscInt* count) {
  return get(K, [&](const Context& context) {
    give(count, context.settings.products.value_or(PETSC_DECIDE));
  });
}

PetscErrorCode MatFMMSetStorage(Mat K, PetscReal megabytes) {
  return set(K, [&](Context&) { replace(K, &Settings::storage_megabytes, megabytes); });
}

PetscErrorCode MatFMMGetStorage(Mat K, PetscReal* megabytes) {
  return get(K,
             [&](const Context& context) { give(megabytes, context.settings.storage_megabytes); });
}

PetscErrorCode MatFMMSetPrecision(Mat K, const char precision[]) {
  return set(K, [&](Context&) {
    replace(K, &Settings::precision, precision_named(precision ? precision : ""));
  });
}

PetscErrorCode MatFMMGetPrecision(Mat K, const char* precision[]) {
  return get(K, [&](const Context& context) {
    give(precision,
         precision_names()[static_cast<std::size_t>(context.settings.precision)].c_str());
  });
}

PetscErrorCode MatFMMSetSeed(Mat K, PetscInt64 seed) {
  return set(K, [&](Context&) { replace(K, &Settings::seed, static_cast<std::uint64_t>(seed)); });
}

PetscErrorCode MatFMMGetSeed(Mat K, PetscInt64* seed) {
  return get(K, [&](const Context& context) { give(seed, context.settings.seed); });
}

PetscErrorCode MatFMMSetErrorIfMissed(Mat K, PetscBool flag) {
  return set(
      K, [&](Context&) { replace(K, &Settings::on_miss, flag ? OnMiss::error : OnMiss::warn); });
}

PetscErrorCode MatFMMGetErrorIfMissed(Mat K, PetscBool* flag) {
  return get(
      K, [&](const Context& context) { give(flag, context.settings.on_miss == OnMiss::error); });
}

PetscErrorCode MatFMMSetPropagateNaN(Mat K, PetscBool flag) {
  return set(K, [&](Context& context) { context.propagates_nan = context.comm.any(flag); });
}

PetscErrorCode MatFMMGetPropagateNaN(Mat K, PetscBool* flag) {
  return get(K, [&](const Context& context) { give(flag, context.propagates_nan); });
}

PetscErrorCode MatFMMSetGatherLimit(Mat K, PetscReal megabytes) {
  return set(K, [&](Context& context) {
    if (!(megabytes >= 0)) reject("the gather limit must be at least 0 MB, not ", megabytes);
    context.gather_megabytes = context.comm.reduced(megabytes, MPI_MIN);
    context.gathered_sources.reset();
    gather_columns(K);
  });
}

PetscErrorCode MatFMMGetGatherLimit(Mat K, PetscReal* megabytes) {
  return get(K, [&](const Context& context) { give(megabytes, context.gather_megabytes); });
}

PetscErrorCode MatFMMSetMonitor(Mat K, std::function<void(const Event&)> monitor) {
  return set(K, [&](Context& context) { *context.monitor = std::move(monitor); });
}

PetscErrorCode MatFMMGetReport(Mat K, Report* report) {
  return guard([&] { give(report, report_of_sum(K)); });
}

PetscErrorCode MatFMMGetEstimatedError(Mat K, PetscReal* error) {
  return guard([&] { give(error, report_of_sum(K).estimated_error); });
}

PetscErrorCode MatFMMGetPlan(Mat K, const char* method[], PetscInt* order, PetscInt* leaf_size) {
  return guard([&] {
    const Report report = operator_of(K).report();
    give(method, method_name(report.method));
    give(order, report.order);
    give(leaf_size, report.leaf_size);
  });
}
