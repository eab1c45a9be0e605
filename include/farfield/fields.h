/* Gaussian random fields with any PETSc matrix as their covariance, or conditioned on data.

   Every function but the getters of settings is collective, and all ranks give the same settings.
   Pass NULL for a result that is not wanted. */
#pragma once

#include "farfield/regression.h"

typedef struct GRFState* GRF;

/* Fields of mean 0. C is symmetric and positive semi-definite, and has MatGetDiagonal. It gives the
   options prefix, and is left as it is. A MATFMM need not be assembled. */
PETSC_EXTERN PetscErrorCode GRFCreate(Mat C, GRF* grf);
/* Fields at m targets on this rank, with the mean and the covariance of a fitted model's
   predictions. Field j belongs to the model's column j modulo their number. The targets are copied.
   The KRR must outlive the GRF, and not be fitted again meanwhile. */
PETSC_EXTERN PetscErrorCode GRFCreateConditioned(KRR krr, PetscInt m, const PetscReal targets[],
                                                 GRF* grf);
PETSC_EXTERN PetscErrorCode GRFDestroy(GRF* grf);
/* Reads the -grf_ options, and lets a Krylov square root read those of its MFN and its PC. */
PETSC_EXTERN PetscErrorCode GRFSetFromOptions(GRF grf);

/* The prefix of its options, and of its MFN's, PC's and KSP's. At first it is C's or the KRR's. */
PETSC_EXTERN PetscErrorCode GRFSetOptionsPrefix(GRF grf, const char prefix[]);
PETSC_EXTERN PetscErrorCode GRFAppendOptionsPrefix(GRF grf, const char prefix[]);
PETSC_EXTERN PetscErrorCode GRFGetOptionsPrefix(GRF grf, const char* prefix[]);
/* -grf_view, after each set-up: the settings and the last result, on an ASCII viewer or, for NULL,
   on standard output. */
PETSC_EXTERN PetscErrorCode GRFView(GRF grf, PetscViewer viewer);
PETSC_EXTERN PetscErrorCode GRFViewFromOptions(GRF grf, PetscObject owner, const char option[]);

/* -grf_accuracy: the relative error of each point's variance, and of the covariance in the
   Frobenius norm; from 1e-8 to below 1, and 1e-2 at first. */
PETSC_EXTERN PetscErrorCode GRFSetAccuracy(GRF grf, PetscReal accuracy);
PETSC_EXTERN PetscErrorCode GRFGetAccuracy(GRF grf, PetscReal* accuracy);

/* -grf_solver: the square root, "low_rank", "krylov" or "circulant", or at first "auto". */
PETSC_EXTERN PetscErrorCode GRFSetSolver(GRF grf, const char solver[]);
PETSC_EXTERN PetscErrorCode GRFGetSolver(GRF grf, const char* solver[]);

/* -grf_count: how many fields will be drawn in all, for "auto" to weigh set-up against. At first
   PETSC_DECIDE, for as many as the first GRFSample draws. */
PETSC_EXTERN PetscErrorCode GRFSetCount(GRF grf, PetscInt count);
PETSC_EXTERN PetscErrorCode GRFGetCount(GRF grf, PetscInt* count);

/* -grf_seed: fixes every field, on any number of ranks. At first a MATFMM's seed, or 0. */
PETSC_EXTERN PetscErrorCode GRFSetSeed(GRF grf, PetscInt64 seed);
PETSC_EXTERN PetscErrorCode GRFGetSeed(GRF grf, PetscInt64* seed);

/* Builds the square root anew. The calls below do so if there is none for the present settings. A
   missed accuracy is a warning, or an error with -mat_fmm_error_if_missed. */
PETSC_EXTERN PetscErrorCode GRFSetUp(GRF grf);
/* A new dense matrix with the fields from number `first` on as its columns. Draw many fields a part
   at a time, in bounded memory. */
PETSC_EXTERN PetscErrorCode GRFSample(GRF grf, PetscInt64 first, PetscInt count, Mat* fields);

/* The square root that was taken, with its rank or its iterations. The other is 0, and both are for
 * "circulant". */
PETSC_EXTERN PetscErrorCode GRFGetPlan(GRF grf, const char* solver[], PetscInt* rank,
                                       PetscInt* iterations);
/* The estimated error, in the sense of the accuracy, and whether that has been met so far. */
PETSC_EXTERN PetscErrorCode GRFGetError(GRF grf, PetscReal* error, PetscBool* met);
