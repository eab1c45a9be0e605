/* Draws Matern fields in the unit square, a part at a time, and measures their variance. */
#include <farfield/fields.h>

int main(int argc, char** argv) {
  enum { n = 5000, count = 48, part = 16 };
  static PetscReal points[2 * n];
  PetscReal squares = 0;
  PetscInt total;
  const char* solver;
  PetscBool met;
  PetscRandom random;
  Mat K;
  GRF grf;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  /* Each rank has n points of its own. */
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &random));
  for (int k = 0; k < 2 * n; ++k) PetscCall(PetscRandomGetValueReal(random, &points[k]));

  PetscCall(MatCreateFMM(PETSC_COMM_WORLD, n, n, 2, points, points, &K));
  PetscCall(MatFMMSetKernel(K, "matern"));
  PetscCall(MatFMMSetLengthScale(K, 0.05));
  PetscCall(MatSetFromOptions(K));
  PetscCall(GRFCreate(K, &grf));
  PetscCall(GRFSetCount(grf, count));
  PetscCall(GRFSetFromOptions(grf));
  for (int first = 0; first < count; first += part) {
    Mat fields; /* dense, with a column for each */
    PetscReal norm;
    PetscCall(GRFSample(grf, first, part, &fields));
    PetscCall(MatNorm(fields, NORM_FROBENIUS, &norm));
    PetscCall(MatDestroy(&fields));
    squares += norm * norm;
  }
  PetscCall(MatGetSize(K, &total, NULL));
  PetscCall(GRFGetPlan(grf, &solver, NULL, NULL));
  PetscCall(GRFGetError(grf, NULL, &met));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%d fields from the %s root, with a variance of %.2f\n",
                        count, solver, squares / count / (PetscReal)total));

  PetscCall(GRFDestroy(&grf));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(PetscFinalize());
  return !met;
}
