// PCVECCHIA as PETSc sees it: its table of operations, its options and its setters.
#include "pc/vecchia.hpp"

#include <petsc/private/pcimpl.h>

#include <climits>

#include "farfield/regression.h"
#include "mat/properties.hpp"
#include "pc/state.hpp"
#include "support/fail.hpp"

namespace farfield::petsc {
namespace {

bool is_vecchia(PC pc) {
  if (pc == nullptr) reject("the preconditioner is NULL");
  PetscBool same = PETSC_FALSE;
  call(PetscObjectTypeCompare(object(pc), PCVECCHIA, &same));
  return same == PETSC_TRUE;
}

VecchiaState& state_of(PC pc) {
  if (!is_vecchia(pc)) reject("the preconditioner is not of type ", PCVECCHIA);
  return *static_cast<VecchiaState*>(pc->data);
}

template <Factor::Part Which>
PetscErrorCode apply_part(PC pc, Vec x, Vec y) {
  return guard([&] { state_of(pc).apply(Which, x, y); });
}

void set_count(PC pc, std::optional<int> VecchiaState::*field, PetscInt count, const char* what) {
  if (!is_vecchia(pc)) return;
  const Communicator comm(PetscObjectComm(object(pc)));
  comm.collectively([&] {
    if (count != PETSC_DECIDE && (count < 0 || count > INT_MAX / 8))
      reject("there cannot be ", count, " ", what);
    if (const Extremes all = comm.checkpoint(count + 1); all.least != all.greatest)
      reject("the ranks differ in their number of ", what);
  });
  const auto wanted = count == PETSC_DECIDE ? std::nullopt : std::optional(static_cast<int>(count));
  if (std::exchange(state_of(pc).*field, wanted) != wanted) pc->setupcalled = PETSC_FALSE;
}

PetscErrorCode read_vecchia_options(PC pc, OptionItems PetscOptionsObject) {
  PetscInt neighbours = 0;
  PetscInt landmarks = 0;
  PetscFunctionBegin;
  PetscCall(PCVecchiaGetNeighbors(pc, &neighbours));
  PetscCall(PCVecchiaGetLandmarks(pc, &landmarks));
  PetscOptionsHeadBegin(PetscOptionsObject, "Vecchia options");
  PetscCall(PetscOptionsInt("-pc_vecchia_neighbors", "Neighbours of each point; -1 to decide",
                            "PCVecchiaSetNeighbors", neighbours, &neighbours, nullptr));
  PetscCall(PetscOptionsInt("-pc_vecchia_landmarks", "Most landmarks; -1 to decide",
                            "PCVecchiaSetLandmarks", landmarks, &landmarks, nullptr));
  PetscCall(PCVecchiaSetNeighbors(pc, neighbours));
  PetscCall(PCVecchiaSetLandmarks(pc, landmarks));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(static_cast<PetscErrorCode>(0));
}

PetscErrorCode view_vecchia(PC pc, PetscViewer viewer) {
  return guard([&] {
    PetscBool ascii = PETSC_FALSE;
    call(PetscObjectTypeCompare(object(viewer), PETSCVIEWERASCII, &ascii));
    if (ascii) call(PetscViewerASCIIPrintf(viewer, "  %s\n", state_of(pc).describe().c_str()));
  });
}

PetscErrorCode create_vecchia(PC pc) {
  return guard([&] {
    pc->data = new VecchiaState;
    pc->ops->setup = [](PC own) { return guard([&] { state_of(own).set_up(own->pmat); }); };
    pc->ops->reset = [](PC own) { return guard([&] { state_of(own).reset(); }); };
    pc->ops->destroy = [](PC own) {
      return guard([&] { delete static_cast<VecchiaState*>(std::exchange(own->data, nullptr)); });
    };
    pc->ops->apply = pc->ops->applytranspose = apply_part<Factor::Part::inverse>;
    pc->ops->applysymmetricleft = apply_part<Factor::Part::transposed_root>;
    pc->ops->applysymmetricright = apply_part<Factor::Part::root>;
    pc->ops->setfromoptions = read_vecchia_options;
    pc->ops->view = view_vecchia;
  });
}

}  // namespace

void register_vecchia() { call(PCRegister(PCVECCHIA, create_vecchia)); }

bool vecchia_has_root(Mat matrix) {
  return is_fmm(matrix) && matrix->symmetric == PETSC_BOOL3_TRUE &&
         !context_of(matrix).added_term && context_of(matrix).shape.is_scalar();
}

double vecchia_log_determinant(PC pc) { return state_of(pc).log_determinant(); }

void freeze_vecchia(PC pc, bool frozen) { state_of(pc).frozen = frozen; }

}  // namespace farfield::petsc

using namespace farfield::petsc;

PetscErrorCode PCVecchiaSetNeighbors(PC pc, PetscInt count) {
  return guard([&] { set_count(pc, &VecchiaState::neighbours, count, "neighbours"); });
}

PetscErrorCode PCVecchiaGetNeighbors(PC pc, PetscInt* count) {
  return guard([&] { give(count, state_of(pc).neighbours.value_or(PETSC_DECIDE)); });
}

PetscErrorCode PCVecchiaSetLandmarks(PC pc, PetscInt count) {
  return guard([&] { set_count(pc, &VecchiaState::landmarks, count, "landmarks"); });
}

PetscErrorCode PCVecchiaGetLandmarks(PC pc, PetscInt* count) {
  return guard([&] { give(count, state_of(pc).landmarks.value_or(PETSC_DECIDE)); });
}
