// The view and the options prefix of an LRA.
#include "lowrank/state.hpp"
#include "mat/properties.hpp"

using namespace farfield;
using petsc::with_handle;

std::vector<std::string> LRAState::describe_settings() const {
  return {petsc::describe_matrix(matrix),
          text(request.rank       ? text("rank ", *request.rank)
               : request.accuracy ? text("accuracy ", *request.accuracy)
                                  : "rank or accuracy not yet set",
               ", solver ", lowrank::solver_names()[static_cast<int>(solver)],
               request.oversampling ? text(", oversampling ", *request.oversampling) : "",
               request.iterations ? text(", iterations ", *request.iterations) : "",
               seed ? text(", seed ", *seed) : "", centre ? ", centered" : "",
               roots ? ", with weights" : "")};
}

petsc::Description LRAState::describe() const {
  petsc::Description description{describe_settings()};
  if (!result) {
    description.lines.emplace_back("no result yet");
    return description;
  }
  description.lines.insert(
      description.lines.end(),
      {text("result of rank ", result->values.size(), " by the solver ",
            lowrank::solver_names()[static_cast<int>(result->solver)], ", with values from ",
            result->values.front(), " to ", result->values.back()),
       text("  ", result->met ? "converged" : "NOT converged", ", iterations ", result->iterations,
            ", residual ", result->residual, ", error in the Frobenius norm ", result->error),
       petsc::describe_products(result->plan)});
  if (result->solver == lowrank::SolverKind::slepc)
    description.parts = {result->is_svd ? petsc::object<SVD>(svd) : petsc::object<EPS>(eps)};
  return description;
}

void LRAState::pass_on_prefix() {
  petsc::call(EPSSetOptionsPrefix(eps, prefix()));
  petsc::call(SVDSetOptionsPrefix(svd, prefix()));
}

PetscErrorCode LRAView(LRA lra, PetscViewer viewer) {
  return with_handle(lra, [&](LRAState& state) { state.view(viewer); });
}

PetscErrorCode LRAViewFromOptions(LRA lra, PetscObject owner, const char option[]) {
  return with_handle(lra, [&](LRAState& state) { state.view_from_options(owner, option); });
}

PetscErrorCode LRASetOptionsPrefix(LRA lra, const char prefix[]) {
  return with_handle(lra, [&](LRAState& state) { state.set_prefix(prefix); });
}

PetscErrorCode LRAAppendOptionsPrefix(LRA lra, const char prefix[]) {
  return with_handle(lra, [&](LRAState& state) { state.append_prefix(prefix); });
}

PetscErrorCode LRAGetOptionsPrefix(LRA lra, const char* prefix[]) {
  return with_handle(lra, [&](LRAState& state) { petsc::give(prefix, state.prefix()); });
}
