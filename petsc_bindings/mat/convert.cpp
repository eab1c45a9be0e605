#include <algorithm>

#include "mat/operations.hpp"
#include "mat/vectors.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"

namespace farfield::petsc {
namespace {

/// Multiplies each unit vector, with the exact column in place of the fast product.
void fill_dense(Mat matrix, Mat dense) {
  const Operator& kernel_matrix = operator_of(matrix);
  OwnedVec unit;
  call(MatCreateVecs(matrix, unit.out(), nullptr));
  for (PetscInt j = 0; j < matrix->cmap->N; ++j) {
    call(VecSet(unit, 0));
    call(VecSetValue(unit, j, 1, INSERT_VALUES));
    call(VecAssemblyBegin(unit));
    call(VecAssemblyEnd(unit));
    multiply_around(matrix, false, unit, DenseColumn(dense, j, DenseColumn::write),
                    [&](Vec x, Vec y) {
                      PetscScalar scale = 0;
                      call(VecSum(x, &scale));  // its one entry, after any scaling from the right
                      kernel_matrix.columns(j, WriteVec(y).array());
                      call(VecScale(y, scale));
                    });
  }
  call(MatAssemblyBegin(dense, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(dense, MAT_FINAL_ASSEMBLY));
}

}  // namespace

PetscErrorCode convert(Mat matrix, MatType type, MatReuse reuse, Mat* result) {
  return guard([&] {
    PetscLayout rows = matrix->rmap;
    PetscLayout columns = matrix->cmap;
    context_of(matrix).comm.collectively([&] {
      require_memory_on_each_rank(8.0 * static_cast<double>(rows->N) /
                                      context_of(matrix).comm.size() *
                                      static_cast<double>(columns->N),
                                  text("a dense matrix of ", rows->N, " by ", columns->N));
    });
    OwnedMat dense;
    call(MatCreateDense(PetscObjectComm(object(matrix)), rows->n, columns->n, rows->N, columns->N,
                        nullptr, dense.out()));
    fill_dense(matrix, dense);
    if (reuse == MAT_REUSE_MATRIX) {
      call(MatCopy(dense, *result, DIFFERENT_NONZERO_PATTERN));
      return;
    }
    call(MatConvert(dense, type, MAT_INPLACE_MATRIX, dense.out()));
    if (reuse == MAT_INPLACE_MATRIX) {
      call(MatHeaderReplace(matrix, dense.out()));
    } else {
      *result = dense.release();
    }
  });
}

}  // namespace farfield::petsc
