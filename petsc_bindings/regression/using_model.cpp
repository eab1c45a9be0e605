// The calls on a KRR that has a model.
#include <cmath>

#include "base/fail.hpp"
#include "mat/context.hpp"
#include "mat/properties.hpp"
#include "regression/log_determinant.hpp"
#include "regression/state.hpp"

using namespace farfield;
using namespace farfield::regression;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

/// A fit may be loose, and its variances must not be.
class TighterSolves {
 public:
  explicit TighterSolves(const Solver& solver)
      : ksp_(solver.ksp()), tolerance_(solver.tolerance()) {
    call(KSPSetTolerances(ksp_, std::min(tolerance_, 1e-6), PETSC_DEFAULT, PETSC_DEFAULT,
                          PETSC_DEFAULT));
  }
  TighterSolves(const TighterSolves&) = delete;
  TighterSolves& operator=(const TighterSolves&) = delete;
  ~TighterSolves() {
    (void)KSPSetTolerances(ksp_, tolerance_, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT);
  }

 private:
  KSP ksp_;
  double tolerance_;
};

void predict_checked(KRRState& state, PetscInt count, const double* targets,
                     const ValueSink& values, double* variances) {
  const Model& model = state.fitted();
  const int dimension = model.expansion.points.width();
  state.comm.collectively([&] {
    if (count < 0 || count > INT_MAX / 2) reject("there cannot be ", count, " targets on a rank");
    if (count > 0 && targets == nullptr) reject("the targets are NULL");
    const std::int64_t first = state.comm.offsets(count)[state.comm.rank()];
    for (std::int64_t k = 0; k < std::int64_t{count} * dimension; ++k) {
      if (std::isfinite(targets[k])) continue;
      fail(Error::Kind::not_finite, "coordinate ", k % dimension, " of target ",
           first + k / dimension, " is ", targets[k]);
    }
  });
  state.solver.reset();
  const TighterSolves scope(state.solver);
  state.prediction = predict(state.solver, Products::of(state.matrix), model,
                             {targets, static_cast<int>(count), dimension}, values, variances);
  state.solver.reset();
}

void tell_of_missed_prediction(const KRRState& state) {
  if (!state.prediction.met) petsc::tell_of_miss(state.matrix, state.prediction.reason);
}

/// Each target gets a row of `width` variances.
void predict_values(KRRState& state, PetscInt count, const double* targets, double* values,
                    double* variances, const SignalVariances& signal, int width) {
  const int columns = state.fitted().expansion.weights.width();
  const ValueSink keep = [&](std::int64_t first, const std::vector<double>& rows) {
    std::copy(rows.begin(), rows.end(), values + first * columns);
  };
  predict_checked(state, count, targets, values != nullptr ? keep : nullptr, variances);
  // From the end, since each row overwrites the variances of later targets.
  for (std::int64_t k = std::int64_t{count} * width - 1; variances != nullptr && k >= 0; --k)
    variances[k] = signal.of_column(k % width) * variances[k / width];
  tell_of_missed_prediction(state);
}

}  // namespace

PetscErrorCode KRRGetConvergence(KRR krr, PetscInt* iterations, PetscReal* residual,
                                 PetscBool* converged) {
  return with_handle(krr, [&](KRRState& state) {
    const Outcome& outcome = state.fitted().outcome;
    give(iterations, outcome.iterations);
    give(residual, outcome.residual);
    give(converged, outcome.converged);
  });
}

PetscErrorCode KRRGetWeights(KRR krr, PetscInt* rows, PetscInt* columns,
                             const PetscScalar* weights[]) {
  return with_handle(krr, [&](KRRState& state) {
    const SpreadRows& own = state.fitted().expansion.weights;
    give(rows, own.count());
    give(columns, own.width());
    give(weights, own[0]);
  });
}

PetscErrorCode KRRGetClasses(KRR krr, PetscInt* count, const char* const* labels[]) {
  return with_handle(krr, [&](KRRState& state) {
    give(count, state.fitted().classes.size());
    give(labels, state.class_names.data());
  });
}

PetscErrorCode KRRComputeLogDeterminant(KRR krr, PetscReal* value) {
  return with_handle(krr, [&](KRRState& state) {
    const Model& model = state.fitted();
    if (model.has_centres)
      fail(Error::Kind::unsupported, "a fit with centers has no log-determinant");
    Products products = Products::of(state.matrix);
    products.kernel = model.kernel;
    state.solver.reset();
    const TighterSolves scope(state.solver);
    RidgeSystem system(state.solver, products, model.expansion.points, -1, model.ridges);
    system.set_ridges(model.ridges);
    const double estimate = log_determinant(system, 1e-6);
    state.solver.reset();
    if (!std::isfinite(estimate))
      fail(Error::Kind::tolerance_missed,
           "the matrix is not positive definite to within its error, and so has no "
           "log-determinant; raise the ridge");
    give(value, estimate);
  });
}

PetscErrorCode KRRPredict(KRR krr, PetscInt m, const PetscReal targets[], PetscScalar values[],
                          PetscReal variances[]) {
  return with_handle(krr, [&](KRRState& state) {
    predict_values(state, m, targets, values, variances, {{state.fitted().signal_variances.mean()}},
                   1);
  });
}

PetscErrorCode KRRPredictByColumn(KRR krr, PetscInt m, const PetscReal targets[],
                                  PetscScalar values[], PetscReal variances[]) {
  return with_handle(krr, [&](KRRState& state) {
    const Model& model = state.fitted();
    predict_values(state, m, targets, values, variances, model.signal_variances,
                   model.expansion.weights.width());
  });
}

PetscErrorCode KRRPredictLabels(KRR krr, PetscInt m, const PetscReal targets[],
                                const char* labels[]) {
  return with_handle(krr, [&](KRRState& state) {
    if (state.fitted().classes.empty()) reject("the model was fitted to values, and has no labels");
    const int columns = state.fitted().expansion.weights.width();
    if (state.comm.any(m > 0 && labels == nullptr))
      reject("there is no array to return the labels in");
    const auto classify = [&](std::int64_t first, const std::vector<double>& scores) {
      for (std::size_t i = 0; i < scores.size() / columns; ++i)
        labels[first + i] = state.class_names[class_of(&scores[i * columns], columns)];
    };
    predict_checked(state, m, targets, classify, nullptr);
    tell_of_missed_prediction(state);
  });
}

PetscErrorCode KRRGetPredictionError(KRR krr, PetscReal* error, PetscBool* met) {
  return with_handle(krr, [&](KRRState& state) {
    give(error, state.prediction.error);
    give(met, state.prediction.met);
  });
}

PetscErrorCode KRRSave(KRR krr, const char path[]) {
  return with_handle(krr, [&](KRRState& state) {
    if (state.comm.any(path == nullptr || *path == '\0')) reject("the model file has no name");
    save_model(state.fitted(), path);
  });
}

PetscErrorCode KRRLoad(MPI_Comm comm, const char path[], KRR* krr) {
  return petsc::create_handle(krr, [&] {
    petsc::OwnedMat matrix;
    call(MatFMMInitializePackage());
    call(MatCreate(comm, matrix.out()));
    call(MatSetType(matrix, MATFMM));
    auto state = std::make_unique<KRRState>(matrix);
    if (state->comm.any(path == nullptr || *path == '\0')) reject("the model file has no name");
    state->set_model(load_model(state->comm, path));
    const Model& model = *state->model;
    petsc::Context& context = petsc::context_of(matrix);
    context.dimension = model.expansion.points.width();
    context.targets = context.sources = model.expansion.points.values();
    context.kernel_name = model.kernel.name();
    context.parameters = model.kernel.parameters();
    context.length_scales = model.kernel.length_scales();
    petsc::adopt_sizes(matrix);
    petsc::entries_changed(matrix);
    state->is_loaded = true;
    state->ridge = model.ridge;
    state->trend = model.trend;
    state->signal_variances = model.signal_variances;
    return state.release();
  });
}
