// The view and the options prefix of a KRR.
#include "mat/properties.hpp"
#include "regression/state.hpp"

using namespace farfield;
using petsc::with_handle;

namespace {

std::string name_of(regression::Trend trend) {
  return regression::trend_names()[static_cast<int>(trend)];
}

std::vector<std::string> describe_model(const regression::Model& model) {
  const regression::Expansion& expansion = model.expansion;
  const regression::Outcome& outcome = model.outcome;
  return {text("model with the kernel ", model.kernel.name(), ", length scale ",
               petsc::listed(model.kernel.length_scales()), ", ridge ", model.ridge, ", trend ",
               name_of(model.trend)),
          text("  ", model.has_centres ? "centers " : "points ", expansion.points.total(),
               ", dimensions ", expansion.points.width(), ", columns ", expansion.weights.width(),
               model.classes.empty() ? "" : text(", classes ", model.classes.size())),
          text("  ", outcome.converged ? "converged" : "NOT converged", ", residual ",
               outcome.residual, ", iterations ", outcome.iterations)};
}

}  // namespace

petsc::Description KRRState::describe() const {
  std::vector<std::string> lines{
      petsc::describe_matrix(matrix),
      text("ridge ", ridge || ridge_factors ? text(required_ridge()) : "not yet set",
           ridge_factors ? " times a factor for each point" : "", ", trend ",
           trend ? name_of(*trend) : "auto", ", signal variance ",
           petsc::listed(signal_variances.values), centres > 0 ? text(", centers ", centres) : "",
           standardize ? ", standardized" : "")};
  for (const std::string& line :
       model ? describe_model(*model) : std::vector<std::string>{"no model yet"})
    lines.push_back(line);
  if (model && !is_loaded) lines.push_back(petsc::describe_products(plan));
  return {lines, {petsc::object(solver.ksp())}};
}

void KRRState::pass_on_prefix() { petsc::call(KSPSetOptionsPrefix(solver.ksp(), prefix())); }

PetscErrorCode KRRView(KRR krr, PetscViewer viewer) {
  return with_handle(krr, [&](KRRState& state) { state.view(viewer); });
}

PetscErrorCode KRRViewFromOptions(KRR krr, PetscObject owner, const char option[]) {
  return with_handle(krr, [&](KRRState& state) { state.view_from_options(owner, option); });
}

PetscErrorCode KRRSetOptionsPrefix(KRR krr, const char prefix[]) {
  return with_handle(krr, [&](KRRState& state) { state.set_prefix(prefix); });
}

PetscErrorCode KRRAppendOptionsPrefix(KRR krr, const char prefix[]) {
  return with_handle(krr, [&](KRRState& state) { state.append_prefix(prefix); });
}

PetscErrorCode KRRGetOptionsPrefix(KRR krr, const char* prefix[]) {
  return with_handle(krr, [&](KRRState& state) { petsc::give(prefix, state.prefix()); });
}
