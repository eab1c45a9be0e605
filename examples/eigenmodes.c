/* The Karhunen-Loeve modes of the covariance exp(-|x - y|) on [-1, 1], by the midpoint rule. */
#include <farfield/lowrank.h>

int main(int argc, char** argv) {
  PetscInt n = PETSC_DECIDE, total = 100000, end, count;
  PetscReal* points;
  const PetscReal* values;
  PetscBool met;
  Mat K;
  Vec weights;
  LRA lra;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &n, &total));
  PetscCallMPI(MPI_Scan(&n, &end, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  const PetscReal step = 2 / (PetscReal)total;
  PetscCall(PetscMalloc1(n, &points));
  for (PetscInt i = 0; i < n; ++i) points[i] = -1 + step * ((PetscReal)(end - n + i) + 0.5);

  PetscCall(MatCreateFMM(PETSC_COMM_WORLD, n, n, 1, points, points, &K));
  PetscCall(MatFMMSetKernel(K, "exponential"));
  PetscCall(MatSetFromOptions(K));
  PetscCall(MatCreateVecs(K, NULL, &weights));
  PetscCall(VecSet(weights, step));

  PetscCall(LRACreate(K, &lra));
  PetscCall(LRASetRank(lra, 5));
  PetscCall(LRASetWeights(lra, weights));
  PetscCall(LRASetFromOptions(lra));
  PetscCall(LRAComputeEigenpairs(lra));
  PetscCall(LRAGetValues(lra, &count, &values)); /* LRAGetVectors has the modes */
  PetscCall(LRAGetError(lra, NULL, &met));
  for (int k = 0; k < count; ++k)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "mode %d: %.6f, %4.1f%% of the variance\n", k,
                          values[k], 50 * values[k]));

  PetscCall(LRADestroy(&lra));
  PetscCall(VecDestroy(&weights));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscFree(points));
  PetscCall(PetscFinalize());
  return !met;
}
