/* A program whose PETSc claims to be of another release than the one that farfield was built with.
 */
#include <farfield/petsc.h>

PetscErrorCode PetscGetVersionNumber(PetscInt* major, PetscInt* minor, PetscInt* subminor,
                                     PetscInt* release) {
  *major = 3;
  *minor = 9;
  if (subminor != NULL) *subminor = 0;
  if (release != NULL) *release = 1;
  return 0;
}

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  (void)MatFMMInitializePackage(); /* which prints its error */
  PetscCall(PetscFinalize());
  return 0;
}
