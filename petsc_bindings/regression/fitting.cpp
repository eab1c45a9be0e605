// The calls that choose a KRR's parameters, and fit it.
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/supervisor.hpp"
#include "kernels/registry.hpp"
#include "mat/context.hpp"
#include "mat/properties.hpp"
#include "regression/fitter.hpp"
#include "regression/selection.hpp"
#include "regression/state.hpp"

using namespace farfield;
using namespace farfield::regression;
using petsc::call;
using petsc::give;
using petsc::with_handle;

namespace {

void set_length_scales(const KRRState& state, const std::vector<double>& scales) {
  call(MatFMMSetLengthScales(state.matrix, static_cast<PetscInt>(scales.size()), scales.data()));
}

/// As an assembly would, for -mat_view.
void view_from_options(const KRRState& state, Mat matrix) {
  call(MatViewFromOptions(matrix, petsc::object<Mat>(state.matrix), "-mat_view"));
}

}  // namespace

PetscErrorCode KRRUseMedianLengthScale(KRR krr) {
  return with_handle(krr, [&](KRRState& state) {
    set_length_scales(state, {median_distance(state.points(), state.products().settings.seed)});
  });
}

PetscErrorCode KRRCrossValidate(KRR krr, PetscInt folds, PetscInt scale_count,
                                const PetscReal scales[], PetscInt ridge_count,
                                const PetscReal ridges[], PetscReal errors[]) {
  return with_handle(krr, [&](KRRState& state) {
    const Training data = state.training();
    Products products = state.products();
    std::vector<std::vector<double>> tried_scales{products.kernel.length_scales()};
    std::vector<double> tried_ridges;
    state.comm.collectively([&] {
      if (folds < 2 || folds > std::min<std::int64_t>(data.points.total(), 1'000'000))
        reject("cross-validation takes from 2 folds to one for each point, not ", folds);
      if (scale_count < 0 || ridge_count < 0 || (scale_count > 0 && scales == nullptr) ||
          (ridge_count > 0 && ridges == nullptr)) {
        reject("the length scales or the ridges to try are missing");
      }
      if (scale_count > 0) tried_scales.clear();
      for (PetscInt k = 0; k < scale_count; ++k)
        kernels::check_length_scales(tried_scales.emplace_back(1, scales[k]));
      tried_ridges = ridge_count > 0 ? std::vector(ridges, ridges + ridge_count)
                                     : std::vector{state.required_ridge()};
      for (const double ridge : tried_ridges) check_ridge(ridge);
      petsc::require_same_settings(state.comm, text(folds, ' ', scale_count, ' ', ridge_count));
    });
    require_consistent(data, *std::min_element(tried_ridges.begin(), tried_ridges.end()));
    std::vector<double> all;
    for (const std::vector<double>& scale : tried_scales) {
      products.kernel = products.kernel.with_length_scales(scale);
      const std::vector<double> row =
          cross_validate(state.solver, products, data, static_cast<int>(folds), tried_ridges);
      all.insert(all.end(), row.begin(), row.end());
    }
    state.solver.reset();
    state.comm.reduce(all, MPI_MAX);
    if (errors != nullptr) std::copy(all.begin(), all.end(), errors);
    const std::size_t best = std::min_element(all.begin(), all.end()) - all.begin();
    if (!(all[best] < HUGE_VAL))
      fail(Error::Kind::tolerance_missed,
           "no fit of the cross-validation converged; try larger ridges");
    set_length_scales(state, tried_scales[best / tried_ridges.size()]);
    state.ridge = tried_ridges[best % tried_ridges.size()];
  });
}

PetscErrorCode KRRMaximizeLikelihood(KRR krr, PetscReal* log_likelihood, PetscBool* converged) {
  return with_handle(krr, [&](KRRState& state) {
    const auto [best, has_converged, doubt] =
        maximize_likelihood(state.solver, state.products(), state.training(),
                            {state.ridge, !state.classes.empty(), state.prefix()});
    state.solver.reset();
    set_length_scales(state, best.length_scales);
    state.ridge = best.ridge;
    state.signal_variances = best.signal_variances;
    give(log_likelihood, best.logarithm);
    give(converged, has_converged);
    if (!doubt.empty() && state.comm.rank() == 0) warn(doubt);
    if (!has_converged)
      petsc::tell_of_miss(state.matrix,
                          "the search for the greatest likelihood stopped before it converged");
  });
}

PetscErrorCode KRRFit(KRR krr) {
  return with_handle(krr, [&](KRRState& state) {
    const Products products = state.products();
    Model model{products.kernel, {}};
    const Training data = state.training(&model.inputs);
    model.ridge = state.required_ridge();
    state.signal_variances.check_count(data.values.width());
    require_consistent(data, model.ridge);
    state.solver.reset();
    Fitter fitter(state.solver, products, data, model.ridge);
    model.expansion = fitter.fit(model.ridge, model.outcome);
    state.solver.reset();
    state.plan = fitter.report();
    if (fitter.system() != nullptr) view_from_options(state, fitter.system()->matrix());
    model.tolerance = state.plan.method == Method::direct && products.tolerance_is_given
                          ? 1e-12
                          : fitter.products().settings.tolerance;
    model.trend = data.trend;
    model.has_centres = data.centres > 0;
    if (!model.has_centres) model.ridges = data.ridges(model.ridge);
    model.signal_variances = state.signal_variances;
    model.value_scales = column_deviations(data.values);
    model.classes = state.classes;
    state.set_model(std::move(model));
    state.view_if_asked();
    if (const Outcome& outcome = state.model->outcome; !outcome.converged) {
      petsc::tell_of_miss(state.matrix, text("the fit stopped at a residual of ", outcome.residual,
                                             " after ", outcome.iterations, " iterations, and not ",
                                             state.solver.tolerance(), ": ", outcome.reason));
    }
  });
}
