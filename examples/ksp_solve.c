/* Smooths a function on scattered points: solves (K + I) w = y with a stock KSP.
   Each rank has 10,000 points of its own.
   Try -mat_fmm_kernel gaussian -ksp_type gmres -ksp_monitor -mat_view -log_view. */
#include <farfield/petsc.h>
#include <petscksp.h>

int main(int argc, char** argv) {
  enum { n = 10000, dim = 2 };
  static PetscReal points[n][dim];
  PetscScalar* values;
  PetscRandom random;
  PetscInt iterations;
  KSPConvergedReason reason;
  Mat K;
  Vec y, w;
  KSP ksp;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &random));
  PetscCall(PetscRandomGetValuesReal(random, n * dim, points[0]));

  PetscCall(MatCreateFMM(PETSC_COMM_WORLD, n, n, dim, points[0], points[0], &K));
  PetscCall(MatFMMSetKernel(K, "matern"));
  PetscCall(MatFMMSetLengthScale(K, 0.05));
  PetscCall(MatSetFromOptions(K));
  PetscCall(MatAssemblyBegin(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatShift(K, 1));

  PetscCall(MatCreateVecs(K, &w, &y));
  PetscCall(VecGetArrayWrite(y, &values));
  for (int i = 0; i < n; ++i) values[i] = sin(6 * points[i][0]) * cos(4 * points[i][1]);
  PetscCall(VecRestoreArrayWrite(y, &values));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, K, K));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, y, w));
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s after %" PetscInt_FMT " iterations\n",
                        KSPConvergedReasons[reason], iterations));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&w));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 3;
}
