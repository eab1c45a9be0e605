// The operations of MATFMM, by the file that has them.
#pragma once

#include "dense.hpp"
#include "mat/context.hpp"

namespace farfield::petsc {

// products.cpp
void install_products(_MatOps& operations);
/// For dense matrices `in` and `out`.
void multiply_block(Mat matrix, bool transpose, Mat in, Mat out);
/// With the shifts, scalings and added terms.
void exact_column(Mat matrix, PetscInt index, Vec column);

// matrix_products.cpp
/// Offers PETSc's MatProduct the products of the matrix with any other, or withdraws them.
void compose_matrix_products(Mat matrix, bool present);

// changes.cpp
void install_changes(_MatOps& operations);
/// Takes a program's calls of MatSetValues since the last assembly as writing the kernel matrix.
void finish_filling(Mat matrix);

// access.cpp
void install_access(_MatOps& operations);
/// An entry for each of this rank's rows, with 0 for those below the last column.
std::vector<double> diagonal_of(Mat matrix, const Algebra& algebra);

// convert.cpp
void install_conversions(_MatOps& operations);
bool is_dense_matrix(Mat matrix);
/// Throws unless the ranks have the memory for that many dense matrices. Collective.
void require_room_for_dense(Mat matrix, double rows, double columns, double copies);
/// To any type, by way of the exact dense matrix.
PetscErrorCode convert(Mat matrix, MatType type, MatReuse reuse, Mat* result);

// submatrices.cpp
void install_submatrices(_MatOps& operations);
/// Brings the block that MatGetDiagonalBlock has lent up to date.
void fill_diagonal_block(Mat matrix);

// transpose.cpp, overlap.cpp, norm.cpp, options.cpp and view.cpp
PetscErrorCode transpose_matrix(Mat matrix, MatReuse reuse, Mat* result);
PetscErrorCode increase_overlap(Mat matrix, PetscInt count, IS sets[], PetscInt layers);
PetscErrorCode compute_norm(Mat matrix, NormType type, PetscReal* norm);
PetscErrorCode set_from_options(Mat matrix, OptionItems PetscOptionsObject);
PetscErrorCode view(Mat matrix, PetscViewer viewer);
/// As -mat_fmm_length_scale takes them.
std::string format_scales(const std::vector<double>& scales);

// type.cpp
void register_matrix_type();

// dense_factor.cpp
/// Lets PCLU and PCCHOLESKY factor the dense copy of a MATFMM on one rank.
void register_dense_factors();

}  // namespace farfield::petsc
