/* A prismatic dislocation loop in iron, in SI units: its energy, and the force that shrinks it. */
#include <farfield/dislocations.h>
#include <petscmath.h>

int main(int argc, char** argv) {
  enum { n = 200 };
  static PetscReal segments[n][9], forces[n][6];
  const PetscReal mu = 82e9, nu = 0.29, b = 2.48e-10, core = 2 * b, radius = 1e-7;
  PetscReal energy, known;
  DNET net;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (int i = 0; i < n; ++i) {
    for (int end = 0; end < 2; ++end) {
      segments[i][3 * end] = radius * cos(2 * PETSC_PI * (i + end) / n);
      segments[i][3 * end + 1] = radius * sin(2 * PETSC_PI * (i + end) / n);
    }
    segments[i][8] = b;
  }

  PetscCall(DNETCreate(PETSC_COMM_SELF, &net));
  PetscCall(DNETSetMaterial(net, mu, nu, core));
  PetscCall(DNETSetFromOptions(net));
  PetscCall(DNETSetSegments(net, n, segments[0]));
  PetscCall(DNETComputeForces(net, forces[0]));
  PetscCall(DNETComputeEnergy(net, &energy));
  known = mu * b * b * radius / 2 * (log(8 * radius / core) - 1) / (1 - nu);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "energy %.4e J; a circle has %.4e J\n", energy, known));
  /* The first node starts the first segment, and ends the last. */
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "outward force on a node: %.4e N\n",
                        forces[0][0] + forces[n - 1][3]));

  PetscCall(DNETDestroy(&net));
  PetscCall(PetscFinalize());
  return fabs(energy / known - 1) < 1e-3 ? 0 : 3;
}
