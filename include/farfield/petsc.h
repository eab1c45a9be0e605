/* Kernel matrices for PETSc: K(i, j) = kernel(target i, source j), multiplied in linear time.

   A setter takes effect at the next assembly or product. One that changes the entries (points,
   kernel, its parameters) also drops the shifts, scalings and added terms, as writing a dense
   matrix anew would. A setter that is given the present value changes nothing.
   Setters are collective: an error on one rank is returned on all. As is usual in PETSc, setters do
   nothing on a matrix of another type. */
#pragma once

#include <petscmat.h>

#include "farfield/version.h"

#define MATFMM "fmm"

/* Registers MATFMM and PCVECCHIA, for -mat_type fmm and -pc_type vecchia. MatCreateFMM and
 * -dll_append call it. */
PETSC_EXTERN PetscErrorCode MatFMMInitializePackage(void);

/* m and n count this rank's targets and sources. Their coordinates come point after point, and are
   copied. The same array and count twice, on every rank, give the square matrix on one point set.
 */
PETSC_EXTERN PetscErrorCode MatCreateFMM(MPI_Comm comm, PetscInt m, PetscInt n, PetscInt dim,
                                         const PetscReal targets[], const PetscReal sources[],
                                         Mat* K);

/* New points, as many in all as the matrix has. If a rank has another number of them than before,
   as after DMSwarmMigrate, the matrix takes that layout: create new vectors, and call KSPReset.
   The matrix keeps its method and parameters if they still suit the points and pass the check. */
PETSC_EXTERN PetscErrorCode MatFMMSetPoints(Mat K, PetscInt m, PetscInt n, PetscInt dim,
                                            const PetscReal targets[], const PetscReal sources[]);
/* Here and below, pass NULL for a result that is not wanted. Arrays and strings stay the matrix's.
 */
PETSC_EXTERN PetscErrorCode MatFMMGetPoints(Mat K, PetscInt* dim, const PetscReal* targets[],
                                            const PetscReal* sources[]);

/* -mat_fmm_points: one point set from FILE or FILE:COLUMNS. The getter gives "" if there is none.
 */
PETSC_EXTERN PetscErrorCode MatFMMSetPointsFile(Mat K, const char table[]);
PETSC_EXTERN PetscErrorCode MatFMMGetPointsFile(Mat K, const char* table[]);

/* -mat_fmm_kernel: a built-in kernel by name; "gaussian" at first.

   A tensor kernel, such as "stokeslet" or "kelvin", gives a block for each pair of points. The
   matrix then takes its block sizes, and vectors have the components of one point after another.
   So set such a kernel before the first assembly, and before you create vectors. */
PETSC_EXTERN PetscErrorCode MatFMMSetKernel(Mat K, const char name[]);
PETSC_EXTERN PetscErrorCode MatFMMGetKernel(Mat K, const char* name[]);

/* -mat_fmm_length_scale: one for all dimensions, or one for each. */
PETSC_EXTERN PetscErrorCode MatFMMSetLengthScale(Mat K, PetscReal scale);
PETSC_EXTERN PetscErrorCode MatFMMGetLengthScale(Mat K, PetscReal* scale);
PETSC_EXTERN PetscErrorCode MatFMMSetLengthScales(Mat K, PetscInt count, const PetscReal scales[]);
PETSC_EXTERN PetscErrorCode MatFMMGetLengthScales(Mat K, PetscInt* count,
                                                  const PetscReal* scales[]);

/* -mat_fmm_nu: the smoothness of "matern". */
PETSC_EXTERN PetscErrorCode MatFMMSetNu(Mat K, PetscReal nu);
PETSC_EXTERN PetscErrorCode MatFMMGetNu(Mat K, PetscReal* nu);

/* -mat_fmm_power: p of "inverse_power", r^-p, and of "polynomial", (x.y / h + c)^p. */
PETSC_EXTERN PetscErrorCode MatFMMSetPower(Mat K, PetscReal p);
PETSC_EXTERN PetscErrorCode MatFMMGetPower(Mat K, PetscReal* p);

/* -mat_fmm_polynomial_scale and -mat_fmm_polynomial_offset */
PETSC_EXTERN PetscErrorCode MatFMMSetPolynomialScale(Mat K, PetscReal h);
PETSC_EXTERN PetscErrorCode MatFMMGetPolynomialScale(Mat K, PetscReal* h);
PETSC_EXTERN PetscErrorCode MatFMMSetPolynomialOffset(Mat K, PetscReal c);
PETSC_EXTERN PetscErrorCode MatFMMGetPolynomialOffset(Mat K, PetscReal* c);

/* -mat_fmm_poisson: Poisson's ratio of "kelvin". */
PETSC_EXTERN PetscErrorCode MatFMMSetPoisson(Mat K, PetscReal ratio);
PETSC_EXTERN PetscErrorCode MatFMMGetPoisson(Mat K, PetscReal* ratio);

/* -mat_fmm_shift: the matrix is the kernel matrix plus this times the identity; 0 at first. Unlike
   a MatShift, it lasts through new points, new parameters and MatFMMResetEntries. */
PETSC_EXTERN PetscErrorCode MatFMMSetShift(Mat K, PetscReal shift);
PETSC_EXTERN PetscErrorCode MatFMMGetShift(Mat K, PetscReal* shift);

/* Undoes all shifts, scalings, sums and zeroed rows or entries. It keeps the plan. */
PETSC_EXTERN PetscErrorCode MatFMMResetEntries(Mat K);

/* Sets block[i * n + j] to the kernel of target i and source j. The coordinates come point after
   point, divided by the length scales. */
typedef PetscErrorCode (*MatFMMKernelCallback)(PetscInt dim, PetscInt m, const PetscReal targets[],
                                               PetscInt n, const PetscReal sources[],
                                               PetscScalar block[], void* context);

/* What a callback may declare, joined with |. */
enum {
  MAT_FMM_KERNEL_SYMMETRIC = 1,
  MAT_FMM_KERNEL_ANTISYMMETRIC = 2,
  MAT_FMM_KERNEL_TRANSLATION_INVARIANT = 4,
  MAT_FMM_KERNEL_HOMOGENEOUS = 8,       /* k(s x, s y) = s^degree k(x, y) */
  MAT_FMM_KERNEL_SMOOTH = 16,           /* smooth where x = y */
  MAT_FMM_KERNEL_SINGULAR = 32,         /* NaN where x = y stands for 0, as infinity does */
  MAT_FMM_KERNEL_THREAD_SAFE = 64,      /* may be called from several threads at once */
  MAT_FMM_KERNEL_SYMMETRIC_BLOCKS = 128 /* each block of a tensor kernel is a symmetric matrix */
};

/* A user's kernel. `degree` counts only with MAT_FMM_KERNEL_HOMOGENEOUS. The context must outlive
   the matrix. After a change to it, call this again. */
PETSC_EXTERN PetscErrorCode MatFMMSetKernelCallback(Mat K, MatFMMKernelCallback callback,
                                                    void* context, PetscInt traits,
                                                    PetscReal degree);
/* The same for blocks of up to 16 rows and columns. The callback sets entry (a, b) of target i and
   source j at block[((i * n + j) * rows + a) * columns + b], and may leave out zeros. */
PETSC_EXTERN PetscErrorCode MatFMMSetTensorKernelCallback(Mat K, PetscInt rows, PetscInt columns,
                                                          MatFMMKernelCallback callback,
                                                          void* context, PetscInt traits,
                                                          PetscReal degree);

/* -mat_fmm_tol: the relative error of a product, from 1e-12 to 1e-2; 1e-6 at first. */
PETSC_EXTERN PetscErrorCode MatFMMSetTolerance(Mat K, PetscReal tol);
PETSC_EXTERN PetscErrorCode MatFMMGetTolerance(Mat K, PetscReal* tol);

/* -mat_fmm_method: "auto", "direct", "uniform", "chebyshev", "smooth", "f3m", "skeleton",
 * "lattice" or "split". */
PETSC_EXTERN PetscErrorCode MatFMMSetMethod(Mat K, const char method[]);
PETSC_EXTERN PetscErrorCode MatFMMGetMethod(Mat K, const char* method[]);

/* -mat_fmm_products: how many products will follow, or PETSC_DECIDE. */
PETSC_EXTERN PetscErrorCode MatFMMSetProducts(Mat K, PetscInt count);
PETSC_EXTERN PetscErrorCode MatFMMGetProducts(Mat K, PetscInt* count);

/* -mat_fmm_storage: the megabytes that a rank may spend on stored near-field values; 1000 at first.
 */
PETSC_EXTERN PetscErrorCode MatFMMSetStorage(Mat K, PetscReal megabytes);
PETSC_EXTERN PetscErrorCode MatFMMGetStorage(Mat K, PetscReal* megabytes);

/* -mat_fmm_precision: "auto", "single" or "double", inside a product. */
PETSC_EXTERN PetscErrorCode MatFMMSetPrecision(Mat K, const char precision[]);
PETSC_EXTERN PetscErrorCode MatFMMGetPrecision(Mat K, const char* precision[]);

/* -mat_fmm_order, -mat_fmm_leaf_size and -mat_fmm_smooth_level: overrides for experts, or
 * PETSC_DECIDE. */
PETSC_EXTERN PetscErrorCode MatFMMSetOrder(Mat K, PetscInt order);
PETSC_EXTERN PetscErrorCode MatFMMGetOrder(Mat K, PetscInt* order);
PETSC_EXTERN PetscErrorCode MatFMMSetLeafSize(Mat K, PetscInt size);
PETSC_EXTERN PetscErrorCode MatFMMGetLeafSize(Mat K, PetscInt* size);
PETSC_EXTERN PetscErrorCode MatFMMSetSmoothLevel(Mat K, PetscInt level);
PETSC_EXTERN PetscErrorCode MatFMMGetSmoothLevel(Mat K, PetscInt* level);

/* -mat_fmm_seed: fixes the rows and weights of the error check. */
PETSC_EXTERN PetscErrorCode MatFMMSetSeed(Mat K, PetscInt64 seed);
PETSC_EXTERN PetscErrorCode MatFMMGetSeed(Mat K, PetscInt64* seed);

/* -mat_fmm_error_if_missed: a missed tolerance is PETSC_ERR_NOT_CONVERGED, and not a warning. */
PETSC_EXTERN PetscErrorCode MatFMMSetErrorIfMissed(Mat K, PetscBool flag);
PETSC_EXTERN PetscErrorCode MatFMMGetErrorIfMissed(Mat K, PetscBool* flag);

/* -mat_fmm_propagate_nan: a product with NaN or infinity gives NaN, as a dense matrix's does, and
   is not PETSC_ERR_FP. The line searches of SNES and TAO rely on that. */
PETSC_EXTERN PetscErrorCode MatFMMSetPropagateNaN(Mat K, PetscBool flag);
PETSC_EXTERN PetscErrorCode MatFMMGetPropagateNaN(Mat K, PetscBool* flag);

/* -mat_fmm_gather_limit: each rank keeps a copy of all the sources if that takes at most this many
   megabytes; 16 at first. MatGetRow needs it, and so does MatGetValues for other ranks' columns. */
PETSC_EXTERN PetscErrorCode MatFMMSetGatherLimit(Mat K, PetscReal megabytes);
PETSC_EXTERN PetscErrorCode MatFMMGetGatherLimit(Mat K, PetscReal* megabytes);

/* The gradient at the targets of the sums K w, without K's shifts and scalings: one vector for each
   dimension, with the layout of K's rows. The first call builds a plan for each. */
PETSC_EXTERN PetscErrorCode MatFMMMultGradient(Mat K, Vec w, Vec gradient[]);
/* One component of that as a MATFMM of its own, with K's points and settings as they are now.
   Its tolerance is relative to the whole gradient. */
PETSC_EXTERN PetscErrorCode MatFMMCreateDerivative(Mat K, PetscInt axis, Mat* D);

/* The relative error of `result` as K times `weights`, from about 256 exact rows. It is well above
   the tolerance for weights whose sums cancel, such as the solution of a system with K. */
PETSC_EXTERN PetscErrorCode MatFMMEstimateProductError(Mat K, Vec weights, Vec result,
                                                       PetscReal* error);

/* What set-up measured and chose. These build the plan if there is none. */
PETSC_EXTERN PetscErrorCode MatFMMGetEstimatedError(Mat K, PetscReal* error);
PETSC_EXTERN PetscErrorCode MatFMMGetPlan(Mat K, const char* method[], PetscInt* order,
                                          PetscInt* leaf_size);
