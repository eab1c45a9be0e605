// MATSHELL does the shifts, scalings and sums. These refuse the cases that it would get wrong.
#include <algorithm>

#include "mat/operations.hpp"
#include "support/fail.hpp"

namespace farfield::petsc {
namespace {

void forget_symmetry(Mat matrix) { matrix->symmetric = matrix->hermitian = PETSC_BOOL3_UNKNOWN; }

/// The shell stores a shift divided by the scalings.
Context& able_to_shift(Mat matrix) {
  Context& context = context_of(matrix);
  if (context.scaled_by_zero) {
    fail(Error::Kind::unsupported,
         "the diagonal of a MATFMM cannot change after a scaling with zeros; shift first");
  }
  return context;
}

/// The shell changes an added term in place, and so in the copies too.
Context& able_to_change_terms(Mat matrix) {
  Context& context = context_of(matrix);
  if (context.added_term.use_count() > 1) {
    fail(Error::Kind::unsupported,
         "this MATFMM shares the term from MatAXPY with a copy; copy first, and add to each");
  }
  return context;
}

bool has_zero(Vec vector) {
  if (vector == nullptr) return false;
  PetscInt size = 0;
  const double* values = nullptr;
  call(VecGetLocalSize(vector, &size));
  call(VecGetArrayRead(vector, &values));
  const bool found = std::find(values, values + size, 0.0) != values + size;
  call(VecRestoreArrayRead(vector, &values));
  return found;
}

PetscErrorCode shift(Mat matrix, PetscScalar amount) {
  return guard([&] { call(able_to_shift(matrix).shell.shift(matrix, amount)); });
}

PetscErrorCode diagonal_set(Mat matrix, Vec diagonal, InsertMode mode) {
  return guard([&] { call(able_to_shift(matrix).shell.diagonalset(matrix, diagonal, mode)); });
}

PetscErrorCode diagonal_scale(Mat matrix, Vec left, Vec right) {
  return guard([&] {
    Context& context = able_to_change_terms(matrix);
    call(context.shell.diagonalscale(matrix, left, right));
    if (context.comm.any(has_zero(left) || has_zero(right))) context.scaled_by_zero = true;
    if (left != right) forget_symmetry(matrix);
  });
}

PetscErrorCode add_matrix(Mat matrix, PetscScalar factor, Mat other, MatStructure structure) {
  return guard([&] {
    Context& context = able_to_change_terms(matrix);
    call(context.shell.axpy(matrix, factor, other, structure));
    context.added_term = std::make_shared<int>();
    if (other->symmetric != PETSC_BOOL3_TRUE) forget_symmetry(matrix);
  });
}

PetscErrorCode zero_rows(Mat matrix, PetscInt count, const PetscInt rows[], PetscScalar diagonal,
                         Vec x, Vec b) {
  return guard([&] {
    call(able_to_change_terms(matrix).shell.zerorows(matrix, count, rows, diagonal, x, b));
    forget_symmetry(matrix);
  });
}

PetscErrorCode zero_rows_and_columns(Mat matrix, PetscInt count, const PetscInt rows[],
                                     PetscScalar diagonal, Vec x, Vec b) {
  return guard([&] {
    call(able_to_change_terms(matrix).shell.zerorowscolumns(matrix, count, rows, diagonal, x, b));
  });
}

}  // namespace

void wrap_shell_changes(Mat matrix) {
  _MatOps& operations = *matrix->ops;
  operations.shift = shift;
  operations.diagonalset = diagonal_set;
  operations.diagonalscale = diagonal_scale;
  operations.axpy = add_matrix;
  operations.zerorows = zero_rows;
  operations.zerorowscolumns = zero_rows_and_columns;
}

}  // namespace farfield::petsc
