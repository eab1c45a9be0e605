// How the sizes of a MATFMM follow from its points and its kernel. All of it is collective.
#pragma once

#include <petscmat.h>

#include "farfield/kernel.hpp"

namespace farfield::petsc {

/// Takes the sizes from the points, or checks them against those.
void adopt_sizes(Mat matrix);
/// Whether every rank has the rows and columns that its points call for.
bool fits_layout(Mat matrix);
/// Drops the sizes that the matrix has, and takes them from the points.
void lay_out_anew(Mat matrix);
/// For a kernel with such blocks.
void adopt_shape(Mat matrix, BlockShape shape);

}  // namespace farfield::petsc
