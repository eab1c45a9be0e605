// Tables of distances as PETSc matrices of their squares. All of it is collective.
#pragma once

#include "distances/table.hpp"
#include "errors.hpp"

namespace farfield::scaling {

/// This rank has `columns` of the columns' items. It keeps `memory`, which holds the rows or is
/// null. Throws on an entry that is no distance.
void create_squares(MPI_Comm comm, distances::Rows rows, int columns,
                    std::shared_ptr<const void> memory, petsc::OwnedMat& squares);
/// From the entries of any matrix, which are copied.
void create_squares(Mat distances, petsc::OwnedMat& squares);

/// If the matrix is one of these: throws unless its table is square and symmetric with a zero
/// diagonal, and names the entry.
void require_mutual_distances(Mat squares);
/// The relative rounding of a matrix's entries or products.
double rounding_of(Mat matrix);

}  // namespace farfield::scaling
