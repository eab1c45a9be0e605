#include <algorithm>

#include "host_vector.hpp"
#include "mat/operations.hpp"
#include "mat/vectors.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"

namespace farfield::petsc {
namespace {

void fill_dense(Mat matrix, Mat dense) {
  for (PetscInt j = 0; j < matrix->cmap->N; ++j)
    exact_column(matrix, j, DenseColumn(dense, j, DenseColumn::write));
  call(MatAssemblyBegin(dense, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(dense, MAT_FINAL_ASSEMBLY));
}

}  // namespace

// It multiplies a unit vector, with the exact column in place of the fast product.
void exact_column(Mat matrix, PetscInt index, Vec column) {
  const Operator& kernel_matrix = operator_of(matrix);
  OwnedVec unit;
  call(MatCreateVecs(matrix, unit.out(), nullptr));
  call(VecSet(unit, 0));
  {
    const HostVec entries(unit);  // on all ranks, so that they agree on the vector's state
    const PetscInt own = index - matrix->cmap->rstart;
    if (own >= 0 && own < matrix->cmap->n) entries.data()[own] = 1;
  }
  multiply_around(matrix, false, unit, column, [&](Vec x, Vec y) {
    PetscScalar scale = 0;
    call(VecSum(x, &scale));  // its one entry, after any scaling from the right
    kernel_matrix.columns(index, WriteVec(y).array());
    call(VecScale(y, scale));
  });
}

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
    call(PetscLayoutSetBlockSize(Mat(dense)->rmap, std::abs(rows->bs)));
    call(PetscLayoutSetBlockSize(Mat(dense)->cmap, std::abs(columns->bs)));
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
