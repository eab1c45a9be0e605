// The view and the options prefix of an MDS.
#include "mat/properties.hpp"
#include "scaling/state.hpp"

using namespace farfield;
using petsc::with_handle;

petsc::Description MDSState::describe() const {
  const char* const inputs[] = {"distances", "squared distances", "a kernel"};
  std::vector<std::string> lines = settings.describe_settings();
  lines.insert(lines.begin(), text("scaling of ", inputs[input]));
  if (!result) {
    lines.emplace_back("no map yet");
    return {lines};
  }
  const scaling::Map& map = result->map;
  lines.insert(lines.end(), {text("map with eigenvalues from ", map.values.front(), " to ",
                                  map.values.back(), ", positive axes ", map.axes),
                             text("  ", result->met ? "converged" : "NOT converged",
                                  ", iterations ", result->iterations, ", distortion ",
                                  map.distortion, ", negative part ", map.negative_share),
                             petsc::describe_products(result->matrix.plan())});
  if (settings.solver != lowrank::SolverKind::slepc) return {lines};
  return {lines, {petsc::object<EPS>(settings.eps)}};
}

PetscErrorCode MDSView(MDS mds, PetscViewer viewer) {
  return with_handle(mds, [&](MDSState& state) { state.view(viewer); });
}

PetscErrorCode MDSViewFromOptions(MDS mds, PetscObject owner, const char option[]) {
  return with_handle(mds, [&](MDSState& state) { state.view_from_options(owner, option); });
}

PetscErrorCode MDSSetOptionsPrefix(MDS mds, const char prefix[]) {
  return with_handle(mds, [&](MDSState& state) { state.set_prefix(prefix); });
}

PetscErrorCode MDSAppendOptionsPrefix(MDS mds, const char prefix[]) {
  return with_handle(mds, [&](MDSState& state) { state.append_prefix(prefix); });
}

PetscErrorCode MDSGetOptionsPrefix(MDS mds, const char* prefix[]) {
  return with_handle(mds, [&](MDSState& state) { petsc::give(prefix, state.prefix()); });
}
