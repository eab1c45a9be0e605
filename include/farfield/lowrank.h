/* Low-rank approximations of any PETSc matrix: its leading eigenpairs, or its singular triplets.

   Every function but the getters is collective, and all ranks give the same settings. Pass NULL for
   a result that is not wanted. Results stay the LRA's, until it computes again or is destroyed. */
#pragma once

#include <slepcsvd.h>

#include "farfield/petsc.h"

typedef struct LRAState* LRA;

/* A gives the options prefix, and is left as it is. A MATFMM need not be assembled. */
PETSC_EXTERN PetscErrorCode LRACreate(Mat A, LRA* lra);
PETSC_EXTERN PetscErrorCode LRADestroy(LRA* lra);
/* Reads the -lra_ options, and those of the EPS and the SVD. */
PETSC_EXTERN PetscErrorCode LRASetFromOptions(LRA lra);
/* What the solver "slepc" uses. */
PETSC_EXTERN PetscErrorCode LRAGetEPS(LRA lra, EPS* eps);
PETSC_EXTERN PetscErrorCode LRAGetSVD(LRA lra, SVD* svd);

/* The prefix of its options, and of its EPS's and SVD's. At first, and for NULL, it is A's. */
PETSC_EXTERN PetscErrorCode LRASetOptionsPrefix(LRA lra, const char prefix[]);
PETSC_EXTERN PetscErrorCode LRAAppendOptionsPrefix(LRA lra, const char prefix[]);
PETSC_EXTERN PetscErrorCode LRAGetOptionsPrefix(LRA lra, const char* prefix[]);
/* -lra_view, after each computation: the settings and the last result, on an ASCII viewer or, for
   NULL, on standard output. */
PETSC_EXTERN PetscErrorCode LRAView(LRA lra, PetscViewer viewer);
PETSC_EXTERN PetscErrorCode LRAViewFromOptions(LRA lra, PetscObject owner, const char option[]);

/* One of these two is needed, and each replaces the other. The getter of the other gives
   PETSC_DECIDE.
   -lra_rank: how many values and vectors.
   -lra_accuracy: as few as keep the relative error in the Frobenius norm within this, from 1e-11 to
   below 1. A MATFMM that was given no tolerance multiplies to a tenth of it. */
PETSC_EXTERN PetscErrorCode LRASetRank(LRA lra, PetscInt rank);
PETSC_EXTERN PetscErrorCode LRAGetRank(LRA lra, PetscInt* rank);
PETSC_EXTERN PetscErrorCode LRASetAccuracy(LRA lra, PetscReal accuracy);
PETSC_EXTERN PetscErrorCode LRAGetAccuracy(LRA lra, PetscReal* accuracy);

/* -lra_solver: "slepc", "randomized", "nystrom", or at first "auto", which is "slepc" for a given
   number of eigenpairs and else "randomized". */
PETSC_EXTERN PetscErrorCode LRASetSolver(LRA lra, const char solver[]);
PETSC_EXTERN PetscErrorCode LRAGetSolver(LRA lra, const char* solver[]);

/* -lra_oversampling: the columns of a sketch beyond the rank, or PETSC_DECIDE. */
PETSC_EXTERN PetscErrorCode LRASetOversampling(LRA lra, PetscInt count);
PETSC_EXTERN PetscErrorCode LRAGetOversampling(LRA lra, PetscInt* count);
/* -lra_iterations: power iterations of two block products each, or PETSC_DECIDE. */
PETSC_EXTERN PetscErrorCode LRASetIterations(LRA lra, PetscInt count);
PETSC_EXTERN PetscErrorCode LRAGetIterations(LRA lra, PetscInt* count);

/* -lra_seed: fixes every draw, on any number of ranks. At first a MATFMM's seed, or 0. */
PETSC_EXTERN PetscErrorCode LRASetSeed(LRA lra, PetscInt64 seed);
PETSC_EXTERN PetscErrorCode LRAGetSeed(LRA lra, PetscInt64* seed);

/* These two are for eigenpairs.
   -lra_center: takes the mean out of the rows and the columns, as kernel PCA does.
   Positive quadrature weights, like A's rows, or NULL for none: solves A diag(weights) v = value v,
   with vectors that are orthonormal under the weights. They are copied. */
PETSC_EXTERN PetscErrorCode LRASetCenter(LRA lra, PetscBool flag);
PETSC_EXTERN PetscErrorCode LRAGetCenter(LRA lra, PetscBool* flag);
PETSC_EXTERN PetscErrorCode LRASetWeights(LRA lra, Vec weights);

/* The eigenvalues of largest magnitude of a symmetric matrix, with their signs; or the largest
   singular values of any. Each pair has a residual within 1e-2 of its own value, or within 1e-1 if
   an accuracy was set; a MATFMM that was given no tolerance multiplies as closely as that needs. A
   miss is a warning, or an error with -mat_fmm_error_if_missed. */
PETSC_EXTERN PetscErrorCode LRAComputeEigenpairs(LRA lra);
PETSC_EXTERN PetscErrorCode LRAComputeSVD(LRA lra);

PETSC_EXTERN PetscErrorCode LRAGetValues(LRA lra, PetscInt* count, const PetscReal* values[]);
/* Dense matrices with a column for each value. Eigenvectors are both. In each left vector, the
   entry of largest magnitude is positive; of several within 1e-6 of that, the first. */
PETSC_EXTERN PetscErrorCode LRAGetVectors(LRA lra, Mat* left, Mat* right);
/* The estimated relative error of left diag(values) right^T in the Frobenius norm, and whether the
   accuracy and the product's tolerance were met and each pair is accurate. */
PETSC_EXTERN PetscErrorCode LRAGetError(LRA lra, PetscReal* error, PetscBool* met);
