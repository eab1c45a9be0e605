#include "regression.hpp"

#include "matrix.hpp"
#include "regression/state.hpp"

namespace farfield::python {
namespace {

using petsc::call;
using namespace py::literals;

std::unique_ptr<Regression> with_model(const std::function<void(KRR*)>& make) {
  auto result = std::make_unique<Regression>();
  in_library([&] {
    make(result->krr.out());
    const regression::Expansion& expansion = KRR(result->krr)->fitted().expansion;
    result->dimension = expansion.points.width();
    result->columns = expansion.weights.width();
  });
  return result;
}

std::unique_ptr<Regression> fit(const Matrix& matrix, const Rows& values,
                                const std::optional<Rows>& ridge_factors, double ridge,
                                const std::string& trend, int centers, bool standardize,
                                const std::vector<double>& signal_variances, double rtol,
                                bool median_scale, bool maximize_likelihood) {
  const PetscInt columns = count_of_rows(values.shape(1));
  const double* numbers = values.data();
  const double* factors = ridge_factors ? ridge_factors->data() : nullptr;
  return with_model([&](KRR* made) {
    call(KRRCreate(matrix.mat, made));
    KRR krr = *made;
    KSP ksp = nullptr;
    if (!(rtol > 0 && rtol < 1)) reject("rtol must be between 0 and 1, not ", rtol);
    call(KRRGetKSP(krr, &ksp));
    call(KSPSetTolerances(ksp, rtol, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    call(KRRSetValues(krr, columns, numbers));
    call(KRRSetRidge(krr, ridge));
    if (factors != nullptr) call(KRRSetRidgeFactors(krr, factors));
    call(KRRSetTrend(krr, trend.c_str()));
    call(KRRSetCenters(krr, centers));
    call(KRRSetStandardize(krr, standardize ? PETSC_TRUE : PETSC_FALSE));
    call(KRRSetSignalVariances(krr, static_cast<PetscInt>(signal_variances.size()),
                               signal_variances.data()));
    if (median_scale) call(KRRUseMedianLengthScale(krr));
    if (maximize_likelihood) call(KRRMaximizeLikelihood(krr, nullptr, nullptr));
    call(KRRFit(krr));
  });
}

std::unique_ptr<Regression> load(const std::string& path, const MatrixSettings& settings) {
  return with_model([&](KRR* made) {
    call(KRRLoad(PETSC_COMM_SELF, path.c_str(), made));
    if (!(*made)->fitted().classes.empty())
      reject(path, ": it was fitted to labels, and a regressor predicts values");
    settings.set_products((*made)->matrix);
  });
}

py::tuple predict(const Regression& model, const Rows& targets, bool with_variances) {
  const PetscInt count = model.count_targets(targets);
  Rows values({py::ssize_t{count}, py::ssize_t{model.columns}});
  Rows variances({py::ssize_t{with_variances ? count : 0}, py::ssize_t{model.columns}});
  const double* places = targets.data();
  double* to_values = values.mutable_data();
  double* to_variances = with_variances ? variances.mutable_data() : nullptr;
  in_library([&] { call(KRRPredictByColumn(model.krr, count, places, to_values, to_variances)); });
  return py::make_tuple(values, variances);
}

/// A model does not change, so reading it needs no lock.
py::dict describe(const Regression& held) {
  const regression::Model& model = KRR(held.krr)->fitted();
  const SpreadRows& weights = model.expansion.weights;
  const KernelParameters& parameters = model.kernel.parameters();
  return py::dict(
      "kernel"_a = model.kernel.name(), "length_scales"_a = model.kernel.length_scales(),
      "nu"_a = parameters.nu, "power"_a = parameters.power,
      "polynomial_scale"_a = parameters.polynomial_scale,
      "polynomial_offset"_a = parameters.polynomial_offset, "ridge"_a = model.ridge,
      "trend"_a = regression::trend_names()[static_cast<int>(model.trend)],
      "signal_variances"_a = model.signal_variances.values,
      "iterations"_a = model.outcome.iterations, "residual"_a = model.outcome.residual,
      "dimension"_a = held.dimension, "has_centers"_a = model.has_centres,
      "input_scales"_a = model.inputs.scales,
      "weights"_a = Rows({py::ssize_t{weights.count()}, py::ssize_t{weights.width()}}, weights[0]));
}

}  // namespace

PetscInt Regression::count_targets(const Rows& targets) const {
  if (targets.shape(1) != dimension) {
    throw py::value_error(
        text("the targets have ", targets.shape(1), " coordinates, and the model has ", dimension));
  }
  return count_of_rows(targets.shape(0));
}

void bind_regression(py::module_& module) {
  py::class_<Regression>(module, "Regression")
      .def("predict", predict)
      .def("describe", describe)
      .def("save", [](const Regression& model, const std::string& path) {
        in_library([&] { call(KRRSave(model.krr, path.c_str())); });
      });
  module.def("fit", fit, "matrix"_a, "values"_a, "ridge_factors"_a, "ridge"_a, "trend"_a,
             "centers"_a, "standardize"_a, "signal_variances"_a, "rtol"_a, "median_scale"_a,
             "maximize_likelihood"_a);
  module.def("load", load);
}

}  // namespace farfield::python
