// Copies of a MATFMM, of its own type and of any other.
#include <cstring>
#include <numeric>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "mat/entries.hpp"
#include "mat/operations.hpp"
#include "mat/vectors.hpp"
#include "shell.hpp"

namespace farfield::petsc {
namespace {

void fill_dense(Mat matrix, Mat dense) {
  if (algebra_of(matrix).has_foreign_term()) {
    for (PetscInt j = 0; j < matrix->cmap->N; ++j)
      exact_column(matrix, j, DenseColumn(dense, j, DenseColumn::write));
  } else {
    Indices columns(matrix->cmap->N);
    std::iota(columns.begin(), columns.end(), 0);
    const Entries entries(matrix, own_indices(matrix->rmap), std::move(columns),
                          Access::collective);
    context_of(matrix).comm.collectively(
        [&] { entries.fill(0, 0, HostMat(dense, HostMat::change).view()); });
  }
  call(MatSetOptionsPrefix(dense, internal_prefix));
  call(MatAssemblyBegin(dense, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(dense, MAT_FINAL_ASSEMBLY));
  call(MatSetOptionsPrefix(dense, nullptr));
}

// On several ranks, PETSc's MatCopy of a dense matrix takes any target for a dense one.
void copy_dense(Mat dense, Mat target) {
  if (is_dense_matrix(target)) return call(MatCopy(dense, target, DIFFERENT_NONZERO_PATTERN));
  call(MatZeroEntries(target));
  call(MatAXPY(target, 1, dense, DIFFERENT_NONZERO_PATTERN));
}

/// The copy shares the plan until either changes.
PetscErrorCode copy_matrix(Mat from, Mat to, MatStructure /*structure*/) {
  return guard([&] {
    if (!is_fmm(to)) return call(convert(from, object(to)->type_name, MAT_REUSE_MATRIX, &to));
    require_changeable(to);
    if (context_of(from).comm.any(from->rmap->n != to->rmap->n || from->cmap->n != to->cmap->n))
      reject("the two matrices differ in their local sizes");
    assign(to, context_of(from));
    call(MatPropagateSymmetryOptions(from, to));
  });
}

PetscErrorCode duplicate_matrix(Mat matrix, MatDuplicateOption option, Mat* result) {
  return guard([&] {
    OwnedMat twin;
    call(MatCreate(comm_of(matrix), twin.out()));
    call(MatSetSizes(twin, matrix->rmap->n, matrix->cmap->n, matrix->rmap->N, matrix->cmap->N));
    call(MatSetBlockSizesFromMats(twin, matrix, matrix));
    call(MatSetType(twin, MATFMM));
    call(MatSetUp(twin));
    call(copy_matrix(matrix, twin, SAME_NONZERO_PATTERN));
    if (option != MAT_COPY_VALUES) call(MatZeroEntries(twin));
    *result = twin.release();
  });
}

}  // namespace

bool is_dense_matrix(Mat matrix) {
  PetscBool dense = PETSC_FALSE;
  call(PetscObjectBaseTypeCompareAny(object(matrix), &dense, MATSEQDENSE, MATMPIDENSE, ""));
  return dense == PETSC_TRUE;
}

void require_room_for_dense(Mat matrix, double rows, double columns, double copies) {
  const Communicator& comm = context_of(matrix).comm;
  comm.collectively([&] {
    require_memory_on_each_rank(
        sizeof(double) * copies * rows * columns / comm.size(),
        text("a dense matrix of ", std::int64_t(rows), " by ", std::int64_t(columns)));
  });
}

PetscErrorCode convert(Mat matrix, MatType type, MatReuse reuse, Mat* result) {
  return guard([&] {
    if (reuse == MAT_REUSE_MATRIX && is_fmm(*result))
      return call(MatCopy(matrix, *result, SAME_NONZERO_PATTERN));
    if (reuse == MAT_INPLACE_MATRIX) require_changeable(matrix);
    PetscLayout rows = matrix->rmap;
    PetscLayout columns = matrix->cmap;
    // A sparse type takes an index for each entry too, beside the dense matrix that it is made of.
    constexpr double copies_for_sparse = 2.5;
    require_room_for_dense(matrix, static_cast<double>(rows->N), static_cast<double>(columns->N),
                           std::strstr(type, "dense") != nullptr ? 1 : copies_for_sparse);
    OwnedMat dense;
    call(MatCreateDense(comm_of(matrix), rows->n, columns->n, rows->N, columns->N, nullptr,
                        dense.out()));
    call(PetscLayoutSetBlockSize(Mat(dense)->rmap, std::abs(rows->bs)));
    call(PetscLayoutSetBlockSize(Mat(dense)->cmap, std::abs(columns->bs)));
    fill_dense(matrix, dense);
    if (reuse == MAT_REUSE_MATRIX) return copy_dense(dense, *result);
    call(MatConvert(dense, type, MAT_INPLACE_MATRIX, dense.out()));
    if (reuse == MAT_INPLACE_MATRIX) {
      call(MatHeaderReplace(matrix, dense.out()));
    } else {
      *result = dense.release();
    }
  });
}

void install_conversions(_MatOps& operations) {
  operations.copy = copy_matrix;
  operations.duplicate = duplicate_matrix;
  operations.convert = convert;
  operations.convertfrom = nullptr;
}

}  // namespace farfield::petsc
