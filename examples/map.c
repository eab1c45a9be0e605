/* Maps the crossings of a grid of streets from the numbers of blocks between them. */
#include <farfield/scaling.h>
#include <stdint.h>

int main(int argc, char** argv) {
  enum { long_side = 40, short_side = 25 };
  PetscInt m = PETSC_DECIDE, total = long_side * short_side, end;
  uint16_t* blocks;
  const PetscReal* values;
  PetscReal distortion, negative;
  PetscBool met;
  Mat squares;
  MDS mds;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &m, &total));
  PetscCallMPI(MPI_Scan(&m, &end, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  PetscCall(PetscMalloc1(m * total, &blocks));
  for (PetscInt row = 0, i = end - m; row < m; ++row, ++i) {
    for (PetscInt j = 0; j < total; ++j)
      blocks[row * total + j] = (uint16_t)(PetscAbsInt(i % long_side - j % long_side) +
                                           PetscAbsInt(i / long_side - j / long_side));
  }

  PetscCall(MatCreateSquaredDistances(PETSC_COMM_WORLD, m, m, MDS_UINT16, blocks, &squares));
  PetscCall(MDSCreate(squares, MDS_SQUARED_DISTANCES, &mds));
  PetscCall(MDSSetFromOptions(mds));
  PetscCall(MDSSolve(mds));
  PetscCall(MDSGetEigenvalues(mds, NULL, &values)); /* MDSGetCoordinates has the map */
  PetscCall(MDSGetNegativePart(mds, &negative, NULL, NULL));
  PetscCall(MDSGetDistortion(mds, &distortion, &met));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "largest eigenvalue %g, distortion %.3f, negative part %.3f\n", values[0],
                        distortion, negative));

  PetscCall(MDSDestroy(&mds));
  PetscCall(MatDestroy(&squares));
  PetscCall(PetscFree(blocks));
  PetscCall(PetscFinalize());
  return !met;
}
