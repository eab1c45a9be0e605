/* Multiplies the matrix of 1/r on a million points, and measures the error against exact sums. */
#include <farfield/petsc.h>
#include <petsctime.h>

static double exact_row(PetscInt n, const PetscReal* points, const PetscScalar* w, PetscInt i) {
  double sum = 0;
  for (PetscInt j = 0; j < n; ++j) {
    double r2 = 0;
    for (int d = 0; d < 3; ++d) r2 += PetscSqr(points[3 * i + d] - points[3 * j + d]);
    if (r2 > 0) sum += w[j] / sqrt(r2);
  }
  return sum;
}

static PetscErrorCode measure_error(const PetscReal* points, Vec w, Vec u, PetscReal* error) {
  const PetscInt rows = 200;
  const PetscScalar *weights, *sums;
  PetscReal difference = 0, size = 0;
  PetscInt n;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(w, &n));
  PetscCall(VecGetArrayRead(w, &weights));
  PetscCall(VecGetArrayRead(u, &sums));
  for (PetscInt i = 0; i < n; i += 1 + n / rows) {
    const double exact = exact_row(n, points, weights, i);
    difference += PetscSqr(sums[i] - exact);
    size += PetscSqr(exact);
  }
  PetscCall(VecRestoreArrayRead(w, &weights));
  PetscCall(VecRestoreArrayRead(u, &sums));
  *error = size > 0 ? sqrt(difference / size) : 0;
  PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
  PetscInt n = 1000000;
  PetscReal *points, tolerance, error = 0;
  PetscLogDouble start, planned, done;
  PetscRandom random;
  Mat K;
  Vec w, u;

  PetscCall(PetscInitialize(&argc, &argv, NULL, "  -n COUNT  the number of points\n"));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(PetscRandomCreate(PETSC_COMM_SELF, &random));
  PetscCall(PetscMalloc1(3 * (size_t)n, &points));
  PetscCall(PetscRandomGetValuesReal(random, 3 * n, points));

  PetscCall(PetscTime(&start));
  PetscCall(MatCreateFMM(PETSC_COMM_SELF, n, n, 3, points, points, &K));
  PetscCall(MatSetFromOptions(K));
  PetscCall(MatFMMSetKernel(K, "laplace")); /* the kernel of exact_row, whatever the options say */
  PetscCall(MatFMMSetLengthScale(K, 1));
  PetscCall(MatAssemblyBegin(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(K, MAT_FINAL_ASSEMBLY));
  PetscCall(PetscTime(&planned));
  PetscCall(PetscPrintf(PETSC_COMM_SELF,
                        "matrix   1/r on %" PetscInt_FMT " points in a cube (%.4g GB if stored)\n"
                        "set-up   %.2f s, with its own error check\n",
                        n, 8e-9 * n * n, planned - start));

  PetscCall(MatCreateVecs(K, &w, &u));
  PetscCall(PetscRandomSetInterval(random, -1, 1));
  PetscCall(VecSetRandom(w, random));
  PetscCall(PetscTime(&start));
  PetscCall(MatMult(K, w, u));
  PetscCall(PetscTime(&done));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "product  %.2f s\n", done - start));

  PetscCall(measure_error(points, w, u, &error));
  PetscCall(MatFMMGetTolerance(K, &tolerance));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "error    %.1e against exact sums (tolerance %g)\n", error,
                        tolerance));

  PetscCall(VecDestroy(&w));
  PetscCall(VecDestroy(&u));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(PetscFree(points));
  PetscCall(PetscFinalize());
  return error <= tolerance ? 0 : 3;
}
