/* Fits noisy samples of a surface, and predicts it with error bars along a line. */
#include <farfield/regression.h>

static double surface(const PetscReal x[]) { return sin(6 * x[0]) * cos(4 * x[1]); }

int main(int argc, char** argv) {
  enum { n = 5000, m = 5 };
  static PetscReal points[2 * n];
  static PetscScalar values[n];
  PetscReal targets[2 * m], variances[m], residual;
  PetscScalar predictions[m];
  PetscInt iterations;
  PetscBool converged;
  PetscRandom random;
  Mat K;
  KRR krr;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  /* Each rank has n points of its own. */
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &random));
  for (int i = 0; i < n; ++i) {
    PetscReal noise;
    for (int d = 0; d < 2; ++d) PetscCall(PetscRandomGetValueReal(random, &points[2 * i + d]));
    PetscCall(PetscRandomGetValueReal(random, &noise));
    values[i] = surface(&points[2 * i]) + 0.35 * (noise - 0.5); /* of variance 0.01 */
  }

  PetscCall(MatCreateFMM(PETSC_COMM_WORLD, n, n, 2, points, points, &K));
  PetscCall(MatFMMSetKernel(K, "matern"));
  PetscCall(MatFMMSetLengthScale(K, 0.5));
  PetscCall(MatSetFromOptions(K));
  PetscCall(KRRCreate(K, &krr));
  PetscCall(KRRSetValues(krr, 1, values));
  PetscCall(KRRSetRidge(krr, 0.01));
  PetscCall(KRRSetFromOptions(krr));
  PetscCall(KRRFit(krr));
  PetscCall(KRRGetConvergence(krr, &iterations, &residual, &converged));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "residual %.1e after %" PetscInt_FMT " iterations\n",
                        residual, iterations));

  for (int t = 0; t < m; ++t) targets[2 * t] = targets[2 * t + 1] = 0.1 + 0.25 * t;
  PetscCall(KRRPredict(krr, m, targets, predictions, variances));
  for (int t = 0; t < m; ++t) {
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "at (%.2f, %.2f): %6.3f +- %.3f, truly %6.3f\n",
                          targets[2 * t], targets[2 * t + 1], predictions[t], sqrt(variances[t]),
                          surface(&targets[2 * t])));
  }

  PetscCall(KRRDestroy(&krr));
  PetscCall(MatDestroy(&K));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(PetscFinalize());
  return !converged;
}
