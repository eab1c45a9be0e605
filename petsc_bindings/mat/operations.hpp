// The entries of MATFMM's table of operations.
#pragma once

#include "mat/context.hpp"

namespace farfield::petsc {

// The bare kernel matrix. The shell adds its shifts and scalings around these.
PetscErrorCode multiply(Mat matrix, Vec x, Vec y);
PetscErrorCode multiply_transpose(Mat matrix, Vec x, Vec y);
PetscErrorCode get_diagonal(Mat matrix, Vec diagonal);

/// With the shifts and scalings, for dense matrices `in` and `out`.
void multiply_block(Mat matrix, bool transpose, Mat in, Mat out);

/// Makes `MatMatMult` and `MatTransposeMatMult` with dense matrices go through the block product.
void compose_block_products(Mat matrix, bool present);

/// Puts checks before the shell's shifts, scalings and sums, and keeps the symmetry flag true
/// after.
void wrap_shell_changes(Mat matrix);

/// With the shifts and scalings.
void exact_column(Mat matrix, PetscInt index, Vec column);
/// To any type, by way of the exact dense matrix.
PetscErrorCode convert(Mat matrix, MatType type, MatReuse reuse, Mat* result);

PetscErrorCode set_from_options(Mat matrix, OptionItems PetscOptionsObject);
PetscErrorCode view(Mat matrix, PetscViewer viewer);

/// As -mat_fmm_length_scale takes them.
std::string format_scales(const std::vector<double>& scales);

}  // namespace farfield::petsc
