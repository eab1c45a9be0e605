#include "pc/refinement.hpp"

#include <algorithm>
#include <cmath>

#include "errors.hpp"

namespace farfield::petsc {
namespace {

/// The residual is computed anew after this many iterations.
constexpr int cycle_length = 30;
/// A cycle that leaves more of the residual than this is the last.
constexpr double stagnation = 0.5;

PetscErrorCode apply_shell(PC pc, Vec x, Vec y) {
  return guard([&] {
    Preconditioning* precondition = nullptr;
    call(PCShellGetContext(pc, &precondition));
    (*precondition)(x, y);
  });
}

void create_gmres(Mat matrix, Preconditioning& precondition, Owned<KSP, KSPDestroy>& gmres) {
  PC pc = nullptr;
  call(KSPCreate(comm_of(matrix), gmres.out()));
  call(KSPSetOptionsPrefix(gmres, "pc_vecchia_"));
  call(KSPSetType(gmres, KSPFGMRES));
  call(KSPGMRESSetRestart(gmres, cycle_length));
  call(KSPGMRESSetCGSRefinementType(gmres, KSP_GMRES_CGS_REFINE_ALWAYS));
  call(KSPSetOperators(gmres, matrix, matrix));
  call(KSPGetPC(gmres, &pc));
  call(PCSetType(pc, PCSHELL));
  call(PCShellSetContext(pc, &precondition));
  call(PCShellSetApply(pc, apply_shell));
}

}  // namespace

Refinement refine_solution(Mat matrix, Preconditioning precondition, Vec side, Vec solution,
                           double acceptable, double goal, int most_iterations) {
  OwnedVec residual;
  call(VecDuplicate(side, residual.out()));
  const auto residual_of = [&](Vec trial) {
    double norm = 0;
    call(MatMult(matrix, trial, residual));
    call(VecAYPX(residual, -1, side));
    call(VecNorm(residual, NORM_2, &norm));
    return norm;
  };
  Refinement result{0, residual_of(solution)};
  if (!(result.residual > acceptable)) return result;

  Owned<KSP, KSPDestroy> gmres;
  OwnedVec trial;
  create_gmres(matrix, precondition, gmres);
  call(VecDuplicate(solution, trial.out()));
  for (double before = HUGE_VAL; result.residual > goal && result.residual < stagnation * before &&
                                 result.iterations < most_iterations;) {
    before = result.residual;
    PetscInt steps = std::min(cycle_length, most_iterations - result.iterations);
    call(KSPSetTolerances(gmres, goal / before / 2, 0, PETSC_DEFAULT, steps));
    call(KSPSolve(gmres, residual, trial));
    call(KSPGetIterationNumber(gmres, &steps));
    result.iterations += static_cast<int>(steps);
    call(VecAXPY(trial, 1, solution));
    double size = 0;
    call(VecNorm(trial, NORM_2, &size));
    if (!(size < HUGE_VAL)) break;
    const double after = residual_of(trial);
    if (!(after < before)) break;
    result.residual = after;
    call(VecCopy(trial, solution));
  }
  return result;
}

}  // namespace farfield::petsc
