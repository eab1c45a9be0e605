/* Compresses the interaction of two separate clouds of charges to six digits. */
#include <farfield/lowrank.h>

int main(int argc, char** argv) {
  enum { m = 2000, n = 3000 };
  static PetscReal targets[3 * m], sources[3 * n];
  PetscInt rank;
  const PetscReal* values;
  PetscReal error;
  PetscBool met;
  PetscRandom random;
  Mat K;
  LRA lra;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  /* Each rank has points of its own, in two unit cubes with a gap between them. */
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &random));
  for (int k = 0; k < 3 * m; ++k) PetscCall(PetscRandomGetValueReal(random, &targets[k]));
  for (int k = 0; k < 3 * n; ++k) PetscCall(PetscRandomGetValueReal(random, &sources[k]));
  for (int k = 0; k < 3 * n; k += 3) sources[k] += 2;

  PetscCall(MatCreateFMM(PETSC_COMM_WORLD, m, n, 3, targets, sources, &K));
  PetscCall(MatFMMSetKernel(K, "laplace"));
  PetscCall(MatSetFromOptions(K));
  PetscCall(LRACreate(K, &lra));
  PetscCall(LRASetAccuracy(lra, 1e-6));
  PetscCall(LRASetFromOptions(lra));
  PetscCall(LRAComputeSVD(lra));
  PetscCall(LRAGetValues(lra, &rank, &values)); /* LRAGetVectors has U and V */
  PetscCall(LRAGetError(lra, &error, &met));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "rank %" PetscInt_FMT ", singular values %g to %g, error %.1e\n", rank,
                        values[0], values[rank - 1], error));

  PetscCall(LRADestroy(&lra));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(PetscFinalize());
  return !met;
}
