/* Classical multidimensional scaling: coordinates whose distances come closest to given ones.

   Every function but the getters is collective. Pass NULL for a result that is not wanted. What the
   getters give stays the MDS's, until it solves again or is destroyed. */
#pragma once

#include "farfield/lowrank.h"

typedef enum { MDS_FLOAT64, MDS_FLOAT32, MDS_UINT16 } MDSStorage;

/* The matrix of the squares of some distances. `distances` has this rank's m rows, one after
   another. A row has an entry for each item on any rank, and this rank has n of those items. The
   array is not copied, and must outlive the matrix. */
PETSC_EXTERN PetscErrorCode MatCreateSquaredDistances(MPI_Comm comm, PetscInt m, PetscInt n,
                                                      MDSStorage storage, const void* distances,
                                                      Mat* A);

/* What the entries of a matrix are. */
typedef enum {
  MDS_DISTANCES,         /* they are copied, to be squared */
  MDS_SQUARED_DISTANCES, /* only products are needed */
  MDS_KERNEL             /* inner products, for the distances d^2 = k(x,x) + k(y,y) - 2 k(x,y) */
} MDSInput;

typedef struct MDSState* MDS;

/* A is symmetric, and as a kernel has MatGetDiagonal. It gives the options prefix, and is left as
   it is. */
PETSC_EXTERN PetscErrorCode MDSCreate(Mat A, MDSInput input, MDS* mds);
PETSC_EXTERN PetscErrorCode MDSDestroy(MDS* mds);
/* Takes the rank, which is 2 at first, the solver, the seed and the other -lra_ settings. */
PETSC_EXTERN PetscErrorCode MDSGetLRA(MDS mds, LRA* lra);
PETSC_EXTERN PetscErrorCode MDSSetFromOptions(MDS mds);

/* The prefix of its options, and of its LRA's. At first, and for NULL, it is A's. */
PETSC_EXTERN PetscErrorCode MDSSetOptionsPrefix(MDS mds, const char prefix[]);
PETSC_EXTERN PetscErrorCode MDSAppendOptionsPrefix(MDS mds, const char prefix[]);
PETSC_EXTERN PetscErrorCode MDSGetOptionsPrefix(MDS mds, const char* prefix[]);
/* -mds_view, after each map: the settings and the last result, on an ASCII viewer or, for NULL, on
   standard output. */
PETSC_EXTERN PetscErrorCode MDSView(MDS mds, PetscViewer viewer);
PETSC_EXTERN PetscErrorCode MDSViewFromOptions(MDS mds, PetscObject owner, const char option[]);

PETSC_EXTERN PetscErrorCode MDSSolve(MDS mds);
/* In place of a solve, takes the coordinates that an earlier one found. They are copied. */
PETSC_EXTERN PetscErrorCode MDSSetCoordinates(MDS mds, Mat coordinates);

/* A dense matrix with a row for each item. A column whose eigenvalue is not positive is zero. */
PETSC_EXTERN PetscErrorCode MDSGetCoordinates(MDS mds, Mat* coordinates);
/* The largest, with their signs: one for each column. */
PETSC_EXTERN PetscErrorCode MDSGetEigenvalues(MDS mds, PetscInt* count, const PetscReal* values[]);
/* The negative eigenvalues that were found, the lowest first, and the share of their squares among
   those of all eigenvalues. For up to 400 items that is all of them, and else a lower bound. */
PETSC_EXTERN PetscErrorCode MDSGetNegativePart(MDS mds, PetscReal* share, PetscInt* count,
                                               const PetscReal* values[]);
/* The relative error of the map's squared distances in the Frobenius norm, and whether each axis is
   accurate relative to its own eigenvalue. */
PETSC_EXTERN PetscErrorCode MDSGetDistortion(MDS mds, PetscReal* distortion, PetscBool* met);
/* For each item, the sum of its squared entries in the map's unit eigenvectors. */
PETSC_EXTERN PetscErrorCode MDSGetLeverages(MDS mds, Vec* leverages);

/* A new dense matrix of the coordinates of new items. B has a row for each, with entries like A's
   between it and the map's items. Its columns have the layout of A's. */
PETSC_EXTERN PetscErrorCode MDSPlace(MDS mds, Mat B, Mat* coordinates);
