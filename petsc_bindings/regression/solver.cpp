#include "regression/solver.hpp"

#include <cmath>
#include <optional>

#include "base/fail.hpp"
#include "farfield/regression.h"
#include "versions.hpp"

namespace farfield::regression {
namespace {

using petsc::call;
using petsc::object;
using petsc::OwnedVec;

PetscErrorCode multiply_shell(Mat shell, Vec x, Vec y) {
  return petsc::guard([&] {
    std::function<void(Vec, Vec)>* multiply = nullptr;
    call(MatShellGetContext(shell, &multiply));
    (*multiply)(x, y);
  });
}

/// The side of the preconditioner on which a type of KSP can watch the true residual, if it can.
///
/// PETSc has no call that asks this. So a spare KSP of the type is denied all other norms, but for
/// one that PETSc considers last, and then shows what it chooses.
std::optional<PCSide> side_for_true_residual(KSPType type) {
  petsc::Owned<KSP, KSPDestroy> spare;
  call(KSPCreate(PETSC_COMM_SELF, spare.out()));
  call(KSPSetType(spare, type));
  for (const KSPNormType norm : {KSP_NORM_NONE, KSP_NORM_PRECONDITIONED, KSP_NORM_NATURAL}) {
    for (const PCSide side : {PC_LEFT, PC_RIGHT, PC_SYMMETRIC})
      call(KSPSetSupportedNorm(spare, norm, side, 0));
  }
  call(KSPSetSupportedNorm(spare, KSP_NORM_NATURAL, PC_SYMMETRIC, 1));
  KSPNormType norm = KSP_NORM_NONE;
  PCSide side = PC_LEFT;
  call(KSPGetNormType(spare, &norm));
  call(KSPGetPCSide(spare, &side));
  return norm == KSP_NORM_UNPRECONDITIONED ? std::optional(side) : std::nullopt;
}

}  // namespace

double norm_of(Vec vector) {
  double norm = 0;
  call(VecNorm(vector, NORM_2, &norm));
  return norm;
}

void Outcome::include(const Outcome& other) {
  iterations = std::max(iterations, other.iterations);
  residual = std::max(residual, other.residual);
  if (converged) reason = other.reason;
  converged = converged && other.converged;
}

void create_shell(Vec like, std::function<void(Vec, Vec)>& multiply, petsc::OwnedMat& shell) {
  PetscInt size = 0;
  call(VecGetLocalSize(like, &size));
  call(MatCreateShell(PetscObjectComm(object(like)), size, size, PETSC_DETERMINE, PETSC_DETERMINE,
                      &multiply, shell.out()));
  for (const MatOperation operation : {MATOP_MULT, MATOP_MULT_TRANSPOSE})
    call(MatShellSetOperation(shell, operation, petsc::erased(multiply_shell)));
}

Solver::Solver(MPI_Comm comm, const char* prefix) {
  call(KSPCreate(comm, ksp_.out()));
  call(KSPSetOptionsPrefix(ksp_, prefix));
  call(KSPSetType(ksp_, KSPGMRES));
  call(KSPGMRESSetRestart(ksp_, 100));
  call(KSPSetTolerances(ksp_, 1e-6, 0, PETSC_DEFAULT, 1000));
  PC own = nullptr;
  call(KSPGetPC(ksp_, &own));
  call(PCCreate(comm, spare_.out()));
  for (PC pc : {own, PC(spare_)}) {
    call(PCSetType(pc, PCVECCHIA));
    call(PCVecchiaSetCheckResidual(pc, PETSC_FALSE));  // `solve` has a sharper check, on exact rows
  }
  prefer_true_residual();
}

void Solver::read_options() const {
  call(KSPSetFromOptions(ksp_));
  prefer_true_residual();
}

double Solver::tolerance() const {
  double relative = 0;
  call(KSPGetTolerances(ksp_, &relative, nullptr, nullptr, nullptr));
  return relative;
}

void Solver::reset() const {
  call(KSPReset(ksp_));
  call(PCReset(spare_));
}

PC Solver::vecchia() const {
  PC own = nullptr;
  PetscBool serves = PETSC_FALSE;
  call(KSPGetPC(ksp_, &own));
  call(PetscObjectTypeCompare(object(own), PCVECCHIA, &serves));
  return serves ? own : spare_;
}

// PETSc would rather watch the preconditioned residual, which says little about a fit. A priority
// only guides PETSc's own choice, so a norm or a side that the user has set stays. Each new type of
// KSP brings priorities of its own.
void Solver::prefer_true_residual() const {
  constexpr PetscInt highest_priority = 100;
  KSPType type = nullptr;
  call(KSPGetType(ksp_, &type));
  if (const std::optional<PCSide> side = side_for_true_residual(type))
    call(KSPSetSupportedNorm(ksp_, KSP_NORM_UNPRECONDITIONED, *side, highest_priority));
}

KSPConvergedReason Solver::iterate(Vec residual, Vec step, double reduction,
                                   int& iterations) const {
  double relative = 0;
  PetscInt most = 0;
  call(KSPGetTolerances(ksp_, &relative, nullptr, nullptr, &most));
  call(KSPSetTolerances(ksp_, reduction, PETSC_DEFAULT, PETSC_DEFAULT, most - iterations));
  call(VecSet(step, 0));
  const PetscErrorCode code = KSPSolve(ksp_, residual, step);
  call(KSPSetTolerances(ksp_, relative, PETSC_DEFAULT, PETSC_DEFAULT, most));
  call(code);
  PetscInt count = 0;
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  call(KSPGetIterationNumber(ksp_, &count));
  call(KSPGetConvergedReason(ksp_, &reason));
  iterations += static_cast<int>(count);
  return reason >= 0 && iterations >= most ? KSP_DIVERGED_ITS : reason;
}

// Iterative refinement. One round is enough, unless the KSP watches another norm than ours, or
// rounding or the product's error has misled it.
Outcome Solver::solve(Vec side, Vec solution, const Check& check, const Tighten& tighten) const {
  OwnedVec residual;
  OwnedVec trial;
  call(VecDuplicate(side, residual.out()));
  call(VecDuplicate(side, trial.out()));
  call(VecCopy(side, residual));
  call(VecSet(solution, 0));
  const double size = norm_of(side);
  if (size == 0) return {};
  if (!(size < HUGE_VAL)) fail(Error::Kind::not_finite, "the values are too large to square");
  double absolute = 0;
  call(KSPGetTolerances(ksp_, nullptr, &absolute, nullptr, nullptr));
  const double goal = std::max(tolerance() * size, absolute);
  prefer_true_residual();
  Outcome outcome{0, 1, false, "the residual no longer falls"};
  for (int round = 0; round < 10; ++round) {
    const double known = norm_of(residual);
    const double aim = round == 0 ? 0.9 * goal : goal / 3;
    const KSPConvergedReason reason =
        iterate(residual, trial, std::min(0.5, aim / known), outcome.iterations);
    call(VecAXPY(trial, 1, solution));
    if (!(norm_of(trial) < HUGE_VAL)) break;
    const Residuals found = check(trial, residual);
    const double previous = outcome.residual;
    const bool blurred = found.hidden > goal / 2;
    if (found.whole < previous * size) {
      outcome.residual = found.whole / size;
      call(VecCopy(trial, solution));
    }
    if (found.whole <= goal) return {outcome.iterations, outcome.residual};
    if (reason == KSP_DIVERGED_ITS) {
      outcome.reason = "the solver has used all the iterations that -ksp_max_it allows";
      break;
    }
    if (blurred && tighten(10 * found.hidden / goal)) {
      check(solution, residual);
    } else if (blurred) {
      outcome.reason =
          "the error of the product is too large for this ridge; raise the ridge, or "
          "lower any tolerance that was given for the product";
      break;
    } else if (!(outcome.residual < 0.7 * previous)) {
      break;
    }
  }
  return outcome;
}

}  // namespace farfield::regression
