// PCVECCHIA as PETSc sees it: its table of operations, its options and its setters.
#include "pc/vecchia.hpp"

#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>

#include <climits>
#include <iomanip>

#include "base/fail.hpp"
#include "base/supervisor.hpp"
#include "farfield/regression.h"
#include "mat/properties.hpp"
#include "pc/refinement.hpp"
#include "pc/state.hpp"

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

template <Part Which, bool Transposed = false>
PetscErrorCode apply_part(PC pc, Vec x, Vec y) {
  return guard([&] { state_of(pc).apply(Which, Transposed, x, y); });
}

PetscErrorCode set_up_vecchia(PC pc) {
  return guard([&] {
    pc->setupcalled = PETSC_FALSE;  // so that after a refusal, PETSc calls this again
    state_of(pc).set_up(pc->pmat);
  });
}

/// Whether the solver has stopped because PETSc's own test found its residual small.
bool claims_small_residual(KSP ksp) {
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  Mat matrix = nullptr;
  call(KSPGetConvergedReason(ksp, &reason));
  call(KSPGetOperators(ksp, &matrix, nullptr));
  // A product by finite differences is too rough to check anything by.
  PetscBool is_rough = PETSC_FALSE;
  call(PetscObjectTypeCompare(object(matrix), MATMFFD, &is_rough));
  return !is_rough && ksp->converged == KSPConvergedDefault && matrix->nullsp == nullptr &&
         matrix->transnullsp == nullptr &&
         (reason == KSP_CONVERGED_RTOL || reason == KSP_CONVERGED_ATOL ||
          reason == KSP_CONVERGED_HAPPY_BREAKDOWN);
}

// Most Krylov methods stop when P⁻¹ r is small. A kernel matrix is so ill-conditioned that r itself
// may then be thousands of times the tolerance.
PetscErrorCode check_true_residual(PC pc, KSP ksp, Vec side, Vec solution) {
  constexpr double slack = 10;
  constexpr double least_tolerance = 1e-14;
  return guard([&] {
    VecchiaState& state = state_of(pc);
    if (!state.checks_residual || !claims_small_residual(ksp)) return;
    double relative = 0;
    double absolute = 0;
    double size = 0;
    PetscInt most = 0;
    call(KSPGetTolerances(ksp, &relative, &absolute, nullptr, &most));
    call(VecNorm(side, NORM_2, &size));
    if (size == 0) return;
    const double goal = std::max(std::max(relative, least_tolerance) * size, absolute);
    const bool transposed = ksp->transpose_solve == PETSC_TRUE;
    OwnedMat transpose;
    if (transposed) call(MatCreateTranspose(pc->mat, transpose.out()));
    const Refinement result = refine_solution(
        transposed ? Mat(transpose) : pc->mat,
        [&](Vec x, Vec y) { state.apply(Part::inverse, transposed, x, y); }, side, solution,
        slack * goal, goal, static_cast<int>(std::min<std::int64_t>(most, INT_MAX)));
    state.added_iterations += result.iterations;
    if (result.residual <= slack * goal || std::exchange(state.has_warned, true)) return;
    if (context_of(pc->pmat).comm.rank() != 0) return;
    warn(text("the solver reports convergence, but the true relative residual stays at ",
              std::setprecision(2), result.residual / size, ", against a tolerance of ",
              goal / size,
              ": the system is numerically singular at that accuracy; add a shift, shorten the "
              "length scale, or lower -mat_fmm_tol"));
  });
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
  PetscBool checks = PETSC_TRUE;
  PetscFunctionBegin;
  PetscCall(PCVecchiaGetCheckResidual(pc, &checks));
  PetscCall(PCVecchiaGetNeighbors(pc, &neighbours));
  PetscCall(PCVecchiaGetLandmarks(pc, &landmarks));
  PetscOptionsHeadBegin(PetscOptionsObject, "Vecchia options");
  PetscCall(PetscOptionsInt("-pc_vecchia_neighbors", "Neighbours of each point; -1 to decide",
                            "PCVecchiaSetNeighbors", neighbours, &neighbours, nullptr));
  PetscCall(PetscOptionsInt("-pc_vecchia_landmarks", "Most landmarks; -1 to decide",
                            "PCVecchiaSetLandmarks", landmarks, &landmarks, nullptr));
  PetscCall(PetscOptionsBool("-pc_vecchia_check_residual",
                             "Hold a converged solve to its true residual",
                             "PCVecchiaSetCheckResidual", checks, &checks, nullptr));
  PetscCall(PCVecchiaSetCheckResidual(pc, checks));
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
    pc->ops->setup = set_up_vecchia;
    pc->ops->reset = [](PC own) { return guard([&] { state_of(own).reset(); }); };
    pc->ops->destroy = [](PC own) {
      return guard([&] { delete static_cast<VecchiaState*>(std::exchange(own->data, nullptr)); });
    };
    pc->ops->apply = apply_part<Part::inverse>;
    pc->ops->applytranspose = apply_part<Part::inverse, true>;
    pc->ops->postsolve = check_true_residual;
    pc->ops->applysymmetricleft = apply_part<Part::transposed_root>;
    pc->ops->applysymmetricright = apply_part<Part::root>;
    pc->ops->setfromoptions = read_vecchia_options;
    pc->ops->view = view_vecchia;
  });
}

}  // namespace

void register_vecchia() { call(PCRegister(PCVECCHIA, create_vecchia)); }

bool vecchia_has_root(Mat matrix) {
  if (!is_fmm(matrix) || !context_of(matrix).shape.is_scalar()) return false;
  const Algebra& algebra = algebra_of(matrix);
  return algebra.terms.size() == 1 && !algebra.has_foreign_term() && algebra.is_symmetric(matrix);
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

PetscErrorCode PCVecchiaSetCheckResidual(PC pc, PetscBool flag) {
  return guard([&] {
    if (is_vecchia(pc)) state_of(pc).checks_residual = flag == PETSC_TRUE;
  });
}

PetscErrorCode PCVecchiaGetCheckResidual(PC pc, PetscBool* flag) {
  return guard([&] { give(flag, state_of(pc).checks_residual); });
}
