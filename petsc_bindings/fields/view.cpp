// The view and the options prefix of a GRF.
#include "fields/state.hpp"
#include "mat/properties.hpp"

using namespace farfield;
using petsc::with_handle;

petsc::Description GRFState::describe() const {
  std::vector<std::string> lines{
      posterior ? text("fields at ", posterior->targets.total(), " targets, conditioned on ",
                       posterior->model.expansion.points.total(), " points")
                : petsc::describe_matrix(matrix),
      text("accuracy ", wanted.accuracy, ", solver ", name_of(wanted.kind),
           count ? text(", count ", *count) : "", seed ? text(", seed ", *seed) : "")};
  if (!sampler) {
    lines.emplace_back("no square root yet");
    return {lines};
  }
  const fields::Summary& summary = sampler->summary;
  lines.insert(
      lines.end(),
      {text("square root ", name_of(summary.kind),
            summary.kind == fields::RootKind::krylov     ? text(", iterations ", summary.iterations)
            : summary.kind == fields::RootKind::low_rank ? text(", rank ", summary.rank)
                                                         : ""),
       text("  ", summary.failure.empty() ? "converged" : "NOT converged", ", estimated error ",
            summary.error),
       petsc::describe_products(summary.operand->plan())});
  return {lines};
}

PetscErrorCode GRFView(GRF grf, PetscViewer viewer) {
  return with_handle(grf, [&](GRFState& state) { state.view(viewer); });
}

PetscErrorCode GRFViewFromOptions(GRF grf, PetscObject owner, const char option[]) {
  return with_handle(grf, [&](GRFState& state) { state.view_from_options(owner, option); });
}

PetscErrorCode GRFSetOptionsPrefix(GRF grf, const char prefix[]) {
  return with_handle(grf, [&](GRFState& state) { state.set_prefix(prefix); });
}

PetscErrorCode GRFAppendOptionsPrefix(GRF grf, const char prefix[]) {
  return with_handle(grf, [&](GRFState& state) { state.append_prefix(prefix); });
}

PetscErrorCode GRFGetOptionsPrefix(GRF grf, const char* prefix[]) {
  return with_handle(grf, [&](GRFState& state) { petsc::give(prefix, state.prefix()); });
}
