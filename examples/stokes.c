/* The drag on a sphere that moves through a viscous fluid. Point forces f on its surface must give
   the fluid the sphere's velocity there: K f = 8 pi mu u, where K is the Stokeslet.
   Try -n 100000 -ksp_monitor -mat_view, on any number of ranks. */
#include <farfield/petsc.h>
#include <petscksp.h>

int main(int argc, char** argv) {
  PetscInt total = 10000, n = PETSC_DECIDE, first, iterations;
  PetscReal* points;
  PetscReal drag;
  Mat K;
  Vec u, f;
  KSP ksp;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &total, NULL));
  PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &n, &total));
  PetscCallMPI(MPI_Scan(&n, &first, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  first -= n;
  PetscCall(PetscMalloc1(3 * n, &points));
  for (PetscInt i = 0; i < n; ++i) { /* a Fibonacci spiral on the unit sphere */
    const PetscReal k = (PetscReal)(first + i), z = 1 - (2 * k + 1) / (PetscReal)total;
    const PetscReal angle = k * PETSC_PI * (3 - sqrt(5));
    points[3 * i] = sqrt(1 - z * z) * cos(angle);
    points[3 * i + 1] = sqrt(1 - z * z) * sin(angle);
    points[3 * i + 2] = z;
  }

  PetscCall(MatCreateFMM(PETSC_COMM_WORLD, n, n, 3, points, points, &K));
  PetscCall(MatFMMSetKernel(K, "stokeslet")); /* K now has blocks of 3 by 3 */
  PetscCall(MatFMMSetTolerance(K, 1e-5));
  PetscCall(MatSetFromOptions(K));
  PetscCall(MatAssemblyBegin(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(K, MAT_FINAL_ASSEMBLY));
  /* K leaves out each point's own patch, a disc of radius 2 / sqrt(total). Its mean over that is at
     most 3 / radius. */
  PetscCall(MatShift(K, 1.5 * sqrt((PetscReal)total)));

  PetscCall(MatCreateVecs(K, &f, &u));
  PetscCall(VecStrideSet(u, 0, 8 * PETSC_PI)); /* unit speed along x, and unit viscosity */
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, K, K));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPSetTolerances(ksp, 1e-4, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, u, f));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(VecDot(f, u, &drag));
  drag /= 8 * PETSC_PI;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "after %" PetscInt_FMT
                        " iterations, the drag is %.4f; Stokes's law gives %.4f\n",
                        iterations, drag, 6 * PETSC_PI));

  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&f));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscFree(points));
  PetscCall(PetscFinalize());
  return fabs(drag / (6 * PETSC_PI) - 1) < 0.01 ? 0 : 3;
}
