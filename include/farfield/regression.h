/* Kernel ridge regression and Gaussian processes on a MATFMM, and the preconditioner for them.

   Every function but the getters is collective. Arrays hold this rank's rows, one after another, in
   the order of its points; they are copied. Pass NULL for a result that is not wanted. */
#pragma once

#include <petscksp.h>

#include "farfield/petsc.h"

/* For a MATFMM on one point set with a symmetric kernel, after any shifts, scalings and sparse
   terms: landmarks for the long range, and a sparse inverse Cholesky factor for the rest.
   MatCreateFMM, MatFMMInitializePackage and -dll_append register it. */
#define PCVECCHIA "vecchia"

/* -pc_vecchia_neighbors and -pc_vecchia_landmarks: how many, or PETSC_DECIDE. */
PETSC_EXTERN PetscErrorCode PCVecchiaSetNeighbors(PC pc, PetscInt count);
PETSC_EXTERN PetscErrorCode PCVecchiaGetNeighbors(PC pc, PetscInt* count);
PETSC_EXTERN PetscErrorCode PCVecchiaSetLandmarks(PC pc, PetscInt count);
PETSC_EXTERN PetscErrorCode PCVecchiaGetLandmarks(PC pc, PetscInt* count);

/* -pc_vecchia_check_residual, at first true. When a KSP reports convergence, one more product gives
   the true residual. If that is over 10 times the tolerance, GMRES improves the solution, and warns
   if it cannot. */
PETSC_EXTERN PetscErrorCode PCVecchiaSetCheckResidual(PC pc, PetscBool flag);
PETSC_EXTERN PetscErrorCode PCVecchiaGetCheckResidual(PC pc, PetscBool* flag);

/* A regression: its data and settings, and after KRRFit or KRRLoad its model. */
typedef struct KRRState* KRR;

/* K gives the points, the kernel, the settings of products and the options prefix. It need not be
   assembled, and its shifts and scalings play no part. Unless K was given a tolerance, that follows
   from the ridge and the solver's. A length scale that is chosen here is set on K. */
PETSC_EXTERN PetscErrorCode KRRCreate(Mat K, KRR* krr);
PETSC_EXTERN PetscErrorCode KRRDestroy(KRR* krr);
/* Reads the -krr_ options, and those of the KSP. */
PETSC_EXTERN PetscErrorCode KRRSetFromOptions(KRR krr);
PETSC_EXTERN PetscErrorCode KRRGetMat(KRR krr, Mat* K);
/* At first GMRES with PCVECCHIA, to a relative residual of 1e-6. */
PETSC_EXTERN PetscErrorCode KRRGetKSP(KRR krr, KSP* ksp);

/* The prefix of its options, and of its KSP's and Tao's. At first, and for NULL, it is K's. */
PETSC_EXTERN PetscErrorCode KRRSetOptionsPrefix(KRR krr, const char prefix[]);
PETSC_EXTERN PetscErrorCode KRRAppendOptionsPrefix(KRR krr, const char prefix[]);
PETSC_EXTERN PetscErrorCode KRRGetOptionsPrefix(KRR krr, const char* prefix[]);
/* -krr_view, after each fit: the settings and the last result, on an ASCII viewer or, for NULL, on
   standard output. */
PETSC_EXTERN PetscErrorCode KRRView(KRR krr, PetscViewer viewer);
PETSC_EXTERN PetscErrorCode KRRViewFromOptions(KRR krr, PetscObject owner, const char option[]);

/* What to fit: some columns of values, or a class label for each point. */
PETSC_EXTERN PetscErrorCode KRRSetValues(KRR krr, PetscInt columns, const PetscScalar values[]);
PETSC_EXTERN PetscErrorCode KRRSetLabels(KRR krr, const char* const labels[]);

/* -krr_ridge: the lambda of (K + lambda I) w = y, at least 0. There is no default. */
PETSC_EXTERN PetscErrorCode KRRSetRidge(KRR krr, PetscReal ridge);
PETSC_EXTERN PetscErrorCode KRRGetRidge(KRR krr, PetscReal* ridge);
/* Point i gets the ridge times factors[i]. The ridge is then 1 unless it is set. */
PETSC_EXTERN PetscErrorCode KRRSetRidgeFactors(KRR krr, const PetscReal factors[]);

/* -krr_trend: "none", "mean", "constant", "linear", "quadratic", "cubic", or at first "auto", which
   is "mean" unless the kernel needs a polynomial. */
PETSC_EXTERN PetscErrorCode KRRSetTrend(KRR krr, const char trend[]);
PETSC_EXTERN PetscErrorCode KRRGetTrend(KRR krr, const char* trend[]);

/* -krr_centers: solve the Nystroem system on this many of the points (FALKON); 0 at first, for
   the whole system. */
PETSC_EXTERN PetscErrorCode KRRSetCenters(KRR krr, PetscInt count);
PETSC_EXTERN PetscErrorCode KRRGetCenters(KRR krr, PetscInt* count);

/* -krr_standardize: the kernel sees each coordinate with mean 0 and deviation 1. */
PETSC_EXTERN PetscErrorCode KRRSetStandardize(KRR krr, PetscBool flag);
PETSC_EXTERN PetscErrorCode KRRGetStandardize(KRR krr, PetscBool* flag);

/* -krr_signal_variance: the s in the covariance s (K + lambda I); 1 at first. It scales the
   variances, and leaves the predictions as they are. Where each column has its own, the getter
   gives their mean. */
PETSC_EXTERN PetscErrorCode KRRSetSignalVariance(KRR krr, PetscReal variance);
PETSC_EXTERN PetscErrorCode KRRGetSignalVariance(KRR krr, PetscReal* variance);
/* One for each column of values, or one that all columns share. */
PETSC_EXTERN PetscErrorCode KRRSetSignalVariances(KRR krr, PetscInt count,
                                                  const PetscReal variances[]);
PETSC_EXTERN PetscErrorCode KRRGetSignalVariances(KRR krr, PetscInt* count,
                                                  const PetscReal* variances[]);

/* These three choose parameters and set them, for a KRRFit that follows. */

/* The length scale becomes the median distance between the points. */
PETSC_EXTERN PetscErrorCode KRRUseMedianLengthScale(KRR krr);
/* Tries each length scale with each ridge, and keeps the best pair. A count of 0 tries the present
   value. errors[i * ridge_count + j] is a mean squared error, or infinite if a fit failed. */
PETSC_EXTERN PetscErrorCode KRRCrossValidate(KRR krr, PetscInt folds, PetscInt scale_count,
                                             const PetscReal scales[], PetscInt ridge_count,
                                             const PetscReal ridges[], PetscReal errors[]);
/* The length scales (as many as K has), the ridge and each column's signal variance of the greatest
   marginal likelihood. It starts from the present ones and from other length scales, reads the
   -tao_ options, and warns if it ends at a bound or explains nothing. */
PETSC_EXTERN PetscErrorCode KRRMaximizeLikelihood(KRR krr, PetscReal* log_likelihood,
                                                  PetscBool* converged);

/* Solves for the weights. A missed residual is a warning, or an error with
   -mat_fmm_error_if_missed, as a missed tolerance is. */
PETSC_EXTERN PetscErrorCode KRRFit(KRR krr);
/* The most iterations and the largest relative residual of any column, checked on exact rows. */
PETSC_EXTERN PetscErrorCode KRRGetConvergence(KRR krr, PetscInt* iterations, PetscReal* residual,
                                              PetscBool* converged);
/* The model's weights on this rank, a row for each point or center. They stay the model's. */
PETSC_EXTERN PetscErrorCode KRRGetWeights(KRR krr, PetscInt* rows, PetscInt* columns,
                                          const PetscScalar* weights[]);
/* The sorted labels; none for a model of values. Two classes have one column, positive for the
   second, and more have one each. */
PETSC_EXTERN PetscErrorCode KRRGetClasses(KRR krr, PetscInt* count, const char* const* labels[]);
/* An estimate of the model's log det(K + lambda I), by stochastic Lanczos quadrature. */
PETSC_EXTERN PetscErrorCode KRRComputeLogDeterminant(KRR krr, PetscReal* value);

/* For m targets on this rank: a row of values each, and the variance of the function there, without
   the noise. If the columns have signal variances of their own, that is the mean over the
   columns. */
PETSC_EXTERN PetscErrorCode KRRPredict(KRR krr, PetscInt m, const PetscReal targets[],
                                       PetscScalar values[], PetscReal variances[]);
/* The same with a row of variances for each target, one for each column. */
PETSC_EXTERN PetscErrorCode KRRPredictByColumn(KRR krr, PetscInt m, const PetscReal targets[],
                                               PetscScalar values[], PetscReal variances[]);
/* The strings stay the model's. */
PETSC_EXTERN PetscErrorCode KRRPredictLabels(KRR krr, PetscInt m, const PetscReal targets[],
                                             const char* labels[]);
/* Of the last prediction: its error on exact rows, relative to the size of the fitted values, and
   whether that and the variances are as accurate as they should be. */
PETSC_EXTERN PetscErrorCode KRRGetPredictionError(KRR krr, PetscReal* error, PetscBool* met);

/* A model file, in HDF5. A failed save leaves the old file whole. It loads on any number of ranks,
   as a regression that predicts. */
PETSC_EXTERN PetscErrorCode KRRSave(KRR krr, const char path[]);
PETSC_EXTERN PetscErrorCode KRRLoad(MPI_Comm comm, const char path[], KRR* krr);
