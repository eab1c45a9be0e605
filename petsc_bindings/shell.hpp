// Products of PETSc matrices with columns on the host, and matrices that are made of such.
#pragma once

#include <functional>

#include "dense.hpp"
#include "errors.hpp"

namespace farfield::petsc {

/// How a matrix's rows, and its columns, are spread over the ranks.
PetscLayout row_layout(Mat matrix);
PetscLayout column_layout(Mat matrix);
bool is_assembled(Mat matrix);
/// By its flag, without a product.
bool is_known_symmetric(Mat matrix);

/// This rank's rows of a dense matrix, for the length of a scope.
class HostMat {
 public:
  enum Mode { read, change };

  HostMat(Mat matrix, Mode mode);
  HostMat(const HostMat&) = delete;
  HostMat& operator=(const HostMat&) = delete;
  ~HostMat();

  DenseView view() const { return view_; }

 private:
  Mat matrix_;
  Mode mode_;
  DenseView view_{};
};

/// A new assembled dense matrix: of zeros, or with a copy of `rows` as this rank's.
void create_dense(MPI_Comm comm, int rows, int columns, OwnedMat& matrix);
void create_dense(MPI_Comm comm, DenseView rows, OwnedMat& matrix);

/// out = matrix in, by the block product where there are several columns. Collective.
void multiply_columns(Mat matrix, DenseView in, DenseView out);

/// out = matrixᵀ in, for a dense matrix. Collective.
void multiply_dense_transpose(Mat matrix, DenseView in, DenseView out);

struct ShellOperations {
  /// For one column or a block.
  std::function<void(DenseView in, DenseView out)> multiply;
  /// May be empty.
  std::function<std::vector<double>()> diagonal = nullptr;
};

/// A matrix with that many rows and columns on this rank. It keeps the operations.
void create_block_shell(MPI_Comm comm, int rows, int columns, ShellOperations operations,
                        OwnedMat& shell);

}  // namespace farfield::petsc
