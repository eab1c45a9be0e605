/* Networks of straight dislocation segments, in the non-singular isotropic theory: the stress, the
   nodal forces and the energy, at linear cost and to a tolerance.

   Every function but the getters is collective, and an error on one rank is returned on all. Arrays
   have a row for each of this rank's segments or points, one after another. A stress is 6 numbers:
   xx, yy, zz, yz, xz, xy. */
#pragma once

#include <petscviewer.h>

typedef struct DNETState* DNET;

PETSC_EXTERN PetscErrorCode DNETCreate(MPI_Comm comm, DNET* net);
PETSC_EXTERN PetscErrorCode DNETDestroy(DNET* net);
PETSC_EXTERN PetscErrorCode DNETSetFromOptions(DNET net);

/* The prefix of its options. At first it has none. */
PETSC_EXTERN PetscErrorCode DNETSetOptionsPrefix(DNET net, const char prefix[]);
PETSC_EXTERN PetscErrorCode DNETAppendOptionsPrefix(DNET net, const char prefix[]);
PETSC_EXTERN PetscErrorCode DNETGetOptionsPrefix(DNET net, const char* prefix[]);
/* -dnet_view, after each sum: the settings and the last result, on an ASCII viewer or, for NULL, on
   standard output. */
PETSC_EXTERN PetscErrorCode DNETView(DNET net, PetscViewer viewer);
PETSC_EXTERN PetscErrorCode DNETViewFromOptions(DNET net, PetscObject owner, const char option[]);

/* This rank's n segments, each as x1, y1, z1, x2, y2, z2, bx, by, bz. They are copied, and replace
   any earlier ones. It warns if they do not conserve the Burgers vector. */
PETSC_EXTERN PetscErrorCode DNETSetSegments(DNET net, PetscInt n, const PetscReal segments[]);
PETSC_EXTERN PetscErrorCode DNETGetConserved(DNET net, PetscBool* conserved);

/* -dnet_shear_modulus, -dnet_poisson and -dnet_core_radius. All three must be given. */
PETSC_EXTERN PetscErrorCode DNETSetMaterial(DNET net, PetscReal shear_modulus, PetscReal poisson,
                                            PetscReal core_radius);
/* NaN for what has not been given. Pass NULL to a getter for a result that is not wanted. */
PETSC_EXTERN PetscErrorCode DNETGetMaterial(DNET net, PetscReal* shear_modulus, PetscReal* poisson,
                                            PetscReal* core_radius);
/* -dnet_applied_stress: a uniform stress that acts on the segments too, or NULL for none. */
PETSC_EXTERN PetscErrorCode DNETSetAppliedStress(DNET net, const PetscReal stress[6]);
PETSC_EXTERN PetscErrorCode DNETGetAppliedStress(DNET net, const PetscReal* stress[]);

/* -dnet_tol: the relative error of each result, from 1e-12 to 1e-2; 1e-6 at first. */
PETSC_EXTERN PetscErrorCode DNETSetTolerance(DNET net, PetscReal tol);
PETSC_EXTERN PetscErrorCode DNETGetTolerance(DNET net, PetscReal* tol);
/* -dnet_method: "auto", "direct" or "uniform". */
PETSC_EXTERN PetscErrorCode DNETSetMethod(DNET net, const char method[]);
PETSC_EXTERN PetscErrorCode DNETGetMethod(DNET net, const char* method[]);
/* -dnet_order and -dnet_leaf_size: overrides for experts, or PETSC_DECIDE. */
PETSC_EXTERN PetscErrorCode DNETSetOrder(DNET net, PetscInt order);
PETSC_EXTERN PetscErrorCode DNETGetOrder(DNET net, PetscInt* order);
PETSC_EXTERN PetscErrorCode DNETSetLeafSize(DNET net, PetscInt size);
PETSC_EXTERN PetscErrorCode DNETGetLeafSize(DNET net, PetscInt* size);
/* -dnet_seed: fixes the rows of the error check. */
PETSC_EXTERN PetscErrorCode DNETSetSeed(DNET net, PetscInt64 seed);
PETSC_EXTERN PetscErrorCode DNETGetSeed(DNET net, PetscInt64* seed);

/* For each segment the force on its first end, and then on its second. A node's force is the sum
   over the ends that meet there. */
PETSC_EXTERN PetscErrorCode DNETComputeForces(DNET net, PetscReal forces[]);
/* At this rank's m points, without the applied stress. */
PETSC_EXTERN PetscErrorCode DNETComputeStress(DNET net, PetscInt m, const PetscReal points[],
                                              PetscReal stress[]);
/* Of the whole network, on all ranks, without the work of the applied stress. */
PETSC_EXTERN PetscErrorCode DNETComputeEnergy(DNET net, PetscReal* energy);

/* Of the last of those three. A missed tolerance also prints a warning. */
PETSC_EXTERN PetscErrorCode DNETGetEstimatedError(DNET net, PetscReal* error, PetscBool* met);
PETSC_EXTERN PetscErrorCode DNETGetPlan(DNET net, const char* method[], PetscInt* order,
                                        PetscInt* leaf_size);
