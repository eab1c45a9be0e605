#include "regression/state.hpp"

#include <cmath>

#include "base/fail.hpp"
#include "base/views.hpp"
#include "kernels/registry.hpp"
#include "mat/context.hpp"

using namespace farfield;
using namespace farfield::regression;
using petsc::context_of;

void regression::check_ridge(double ridge) {
  if (!(ridge >= 0 && ridge < HUGE_VAL))
    reject("a ridge must be finite and at least 0, not ", ridge);
}

KRRState::KRRState(Mat prototype) : SolverObject("KRR", prototype), solver(petsc_comm, prefix()) {}

Products KRRState::products() const {
  Products result = Products::of(matrix);
  kernels::require_scalar(result.kernel, "a regression");
  if (!result.kernel.symmetric())
    fail(Error::Kind::unsupported, "a regression needs a kernel that is declared symmetric");
  return result;
}

SpreadRows KRRState::points(InputScaling* scaling) const {
  const petsc::Context& context = context_of(matrix);
  if (!context.sources) reject("the matrix has no points");
  if (context.targets != context.sources) reject("a regression needs a matrix on one point set");
  const auto dimension = static_cast<int>(context.dimension);
  SpreadRows result(comm, dimension, context.sources);
  if (result.total() == 0) reject("there are no points to fit");
  require_finite(result, "points");
  InputScaling own{std::vector<double>(dimension), std::vector<double>(dimension, 1)};
  if (standardize) {
    own = {column_means(result), column_deviations(result)};
    std::replace(own.scales.begin(), own.scales.end(), 0.0, 1.0);
    result = {comm, dimension, own.applied_to(result.list())};
  }
  if (scaling != nullptr) *scaling = own;
  return result;
}

Training KRRState::training(InputScaling* scaling) const {
  if (is_loaded) reject("a model from a file only predicts; fit anew with KRRCreate");
  if (!values) reject("there is nothing to fit; call KRRSetValues or KRRSetLabels");
  const Kernel kernel = products().kernel;
  petsc::require_same_settings(
      comm, text(std::hexfloat, ridge.value_or(-1), ridge_factors.has_value(), ' ',
                 trend ? static_cast<int>(*trend) : -1, ' ', centres, ' ', standardize));
  Training data{points(scaling), *values,
                ridge_factors.value_or(std::vector<double>(values->count(), 1)),
                trend_for(kernel, trend), centres};
  // If the kernel is negative definite, a ridge that smooths is negative too.
  if (kernels::definiteness_of(kernel.name()).sign < 0 && centres == 0) {
    for (double& factor : data.ridge_factors) factor = -factor;
  }
  return data;
}

double KRRState::required_ridge() const {
  if (!ridge && !ridge_factors) reject("no ridge was given; use -krr_ridge or KRRSetRidge");
  return ridge.value_or(1);
}

const Model& KRRState::fitted() const {
  if (!model) reject("there is no model yet; call KRRFit or KRRLoad");
  return *model;
}

void KRRState::set_values(const SpreadRows& rows, std::vector<std::string> names) {
  // Variances that belonged to other columns give way to their mean.
  if (values && values->width() != rows.width() &&
      values->width() == count_of(signal_variances.values))
    signal_variances = {{signal_variances.mean()}};
  values = rows;
  classes = std::move(names);
}

void KRRState::set_model(Model result) {
  model = std::move(result);
  class_names.clear();
  for (const std::string& name : model->classes) class_names.push_back(name.c_str());
}
