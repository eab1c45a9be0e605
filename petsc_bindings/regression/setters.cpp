// The life of a KRR, and its data and settings.
#include <cmath>

#include "base/fail.hpp"
#include "mat/properties.hpp"
#include "regression/state.hpp"

using namespace farfield;
using namespace farfield::regression;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

/// This rank's rows of a caller's table, which has one for each point.
SpreadRows rows_for_points(const KRRState& state, PetscInt columns, const double* data,
                           const char* what) {
  const petsc::Context& context = petsc::context_of(state.matrix);
  SpreadRows rows;
  state.comm.collectively([&] {
    if (!context.sources) reject("the matrix has no points");
    if (columns < 1 || columns > 1'000'000)
      reject("there cannot be ", columns, " columns of ", what);
    if (const Extremes all = state.comm.checkpoint(columns); all.least != all.greatest)
      reject("the ranks differ in their number of columns");
    const std::size_t count = context.source_count();
    if (count > 0 && data == nullptr) reject("the ", what, " are NULL");
    rows = {state.comm, static_cast<int>(columns),
            std::vector<double>(data, data + count * columns)};
    require_finite(rows, what);
  });
  return rows;
}

/// One column among several may have the variance 0, as a constant one has.
void set_signal_variances(KRRState& state, PetscInt count, const double* variances) {
  SignalVariances given;
  state.comm.collectively([&] {
    if (count < 1 || variances == nullptr) reject("the signal variances are missing");
    given.values.assign(variances, variances + count);
    for (const double variance : given.values) {
      if (!(variance >= 0 && variance < HUGE_VAL) || given.mean() == 0)
        reject("the signal variance must be positive and finite, not ", variance);
    }
    if (state.model)
      given.check_count((state.values ? *state.values : state.model->expansion.weights).width());
  });
  state.signal_variances = given;
  // The model may be that of earlier values.
  if (state.model && given.suit(state.model->expansion.weights.width()))
    state.model->signal_variances = given;
}

void read_krr_options(KRR krr) {
  const petsc::OptionReader options(*krr, "Kernel ridge regression (KRR) options");
  if (const auto ridge = options.real("-krr_ridge", "The ridge", "KRRSetRidge"))
    call(KRRSetRidge(krr, *ridge));
  if (const auto trend = options.word(
          "-krr_trend", "auto, none, mean, constant, linear, quadratic or cubic", "KRRSetTrend"))
    call(KRRSetTrend(krr, trend->c_str()));
  if (const auto count =
          options.integer("-krr_centers", "Centers of a Nystroem fit, or 0", "KRRSetCenters"))
    call(KRRSetCenters(krr, *count));
  if (const auto flag = options.flag(
          "-krr_standardize", "Give each coordinate mean 0 and deviation 1", "KRRSetStandardize"))
    call(KRRSetStandardize(krr, *flag));
  if (const auto variances =
          options.reals("-krr_signal_variance", "Scales the variances: one, or one for each column",
                        "KRRSetSignalVariances"))
    call(KRRSetSignalVariances(krr, static_cast<PetscInt>(variances->size()), variances->data()));
}

}  // namespace

PetscErrorCode KRRCreate(Mat K, KRR* krr) {
  return petsc::create_handle(krr, [&] {
    petsc::context_of(K);
    return new KRRState(K);
  });
}

PetscErrorCode KRRDestroy(KRR* krr) { return petsc::destroy_handle(krr); }

PetscErrorCode KRRSetFromOptions(KRR krr) {
  return with_handle(krr, [&](KRRState& state) {
    read_krr_options(krr);
    state.read_view_option();
    state.solver.read_options();
  });
}

PetscErrorCode KRRGetMat(KRR krr, Mat* K) {
  return with_handle(krr, [&](KRRState& state) { give(K, Mat(state.matrix)); });
}

PetscErrorCode KRRGetKSP(KRR krr, KSP* ksp) {
  return with_handle(krr, [&](KRRState& state) { give(ksp, state.solver.ksp()); });
}

PetscErrorCode KRRSetValues(KRR krr, PetscInt columns, const PetscScalar values[]) {
  return with_handle(krr, [&](KRRState& state) {
    state.set_values(rows_for_points(state, columns, values, "values"), {});
  });
}

PetscErrorCode KRRSetLabels(KRR krr, const char* const labels[]) {
  return with_handle(krr, [&](KRRState& state) {
    const petsc::Context& context = petsc::context_of(state.matrix);
    SpreadRows values;
    std::vector<std::string> classes;
    state.comm.collectively([&] {
      if (!context.sources) reject("the matrix has no points");
      std::vector<std::string> own(context.source_count());
      for (std::size_t i = 0; i < own.size(); ++i) {
        if (labels == nullptr || labels[i] == nullptr || *labels[i] == '\0')
          reject("label ", i, " is NULL or empty");
        own[i] = labels[i];
      }
      classes = encode_labels(state.comm, own, values);
    });
    state.set_values(values, std::move(classes));
  });
}

PetscErrorCode KRRSetRidge(KRR krr, PetscReal ridge) {
  return with_handle(krr, [&](KRRState& state) {
    state.comm.collectively([&] { check_ridge(ridge); });
    state.ridge = ridge;
  });
}

PetscErrorCode KRRGetRidge(KRR krr, PetscReal* ridge) {
  return with_handle(krr, [&](KRRState& state) { give(ridge, state.required_ridge()); });
}

PetscErrorCode KRRSetRidgeFactors(KRR krr, const PetscReal factors[]) {
  return with_handle(krr, [&](KRRState& state) {
    const SpreadRows rows = rows_for_points(state, 1, factors, "ridges");
    state.comm.collectively([&] {
      for (int i = 0; i < rows.count(); ++i) {
        if (*rows[i] < 0)
          reject("row ", rows.first() + i, " of the ridges is negative: ", *rows[i]);
      }
    });
    state.ridge_factors = *rows.values();
  });
}

PetscErrorCode KRRSetTrend(KRR krr, const char trend[]) {
  return with_handle(krr, [&](KRRState& state) {
    const std::string name = trend == nullptr ? "" : trend;
    std::optional<Trend> wanted;
    state.comm.collectively([&] {
      if (name != "auto") wanted = trend_named(name);
    });
    state.trend = wanted;
  });
}

PetscErrorCode KRRGetTrend(KRR krr, const char* trend[]) {
  return with_handle(krr, [&](KRRState& state) {
    give(trend, state.trend ? trend_names()[static_cast<int>(*state.trend)].c_str() : "auto");
  });
}

PetscErrorCode KRRSetCenters(KRR krr, PetscInt count) {
  return with_handle(krr, [&](KRRState& state) {
    state.comm.collectively([&] {
      if (count < 0) reject("there cannot be ", count, " centers");
    });
    state.centres = count;
  });
}

PetscErrorCode KRRGetCenters(KRR krr, PetscInt* count) {
  return with_handle(krr, [&](KRRState& state) { give(count, state.centres); });
}

PetscErrorCode KRRSetStandardize(KRR krr, PetscBool flag) {
  return with_handle(krr, [&](KRRState& state) { state.standardize = flag != PETSC_FALSE; });
}

PetscErrorCode KRRGetStandardize(KRR krr, PetscBool* flag) {
  return with_handle(krr, [&](KRRState& state) { give(flag, state.standardize); });
}

PetscErrorCode KRRSetSignalVariance(KRR krr, PetscReal variance) {
  return with_handle(krr, [&](KRRState& state) { set_signal_variances(state, 1, &variance); });
}

PetscErrorCode KRRGetSignalVariance(KRR krr, PetscReal* variance) {
  return with_handle(krr, [&](KRRState& state) { give(variance, state.signal_variances.mean()); });
}

PetscErrorCode KRRSetSignalVariances(KRR krr, PetscInt count, const PetscReal variances[]) {
  return with_handle(krr, [&](KRRState& state) { set_signal_variances(state, count, variances); });
}

PetscErrorCode KRRGetSignalVariances(KRR krr, PetscInt* count, const PetscReal* variances[]) {
  return with_handle(krr, [&](KRRState& state) {
    give(count, state.signal_variances.values.size());
    give(variances, state.signal_variances.values.data());
  });
}
