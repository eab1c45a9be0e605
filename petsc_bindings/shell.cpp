#include "shell.hpp"

#include "host_vector.hpp"
#include "versions.hpp"

namespace farfield::petsc {
namespace {

/// A dense matrix on the view's own memory. PETSc creates it assembled.
void wrap_dense(MPI_Comm comm, DenseView view, OwnedMat& matrix) {
  call(MatCreateDense(comm, view.rows, PETSC_DECIDE, PETSC_DETERMINE, view.columns, view.data,
                      matrix.out()));
  if (view.stride > view.rows) call(MatDenseSetLDA(matrix, view.stride));
}

ShellOperations& operations_of(Mat shell) {
  ShellOperations* operations = nullptr;
  call(MatShellGetContext(shell, &operations));
  return *operations;
}

PetscErrorCode multiply_shell_vector(Mat shell, Vec x, Vec y) {
  return guard([&] {
    const std::vector<double> in = local_values(x);
    operations_of(shell).multiply(
        column_at(in.data(), static_cast<int>(in.size())),
        column_at(HostVec(y).data(), static_cast<int>(row_layout(shell)->n)));
  });
}

PetscErrorCode multiply_shell_block(Mat shell, Mat in, Mat out, void* /*data*/) {
  return guard([&] {
    operations_of(shell).multiply(HostMat(in, HostMat::read).view(),
                                  HostMat(out, HostMat::change).view());
  });
}

PetscErrorCode get_shell_diagonal(Mat shell, Vec diagonal) {
  return guard([&] { set_local_values(diagonal, operations_of(shell).diagonal()); });
}

PetscErrorCode destroy_shell(Mat shell) {
  return guard([&] { delete &operations_of(shell); });
}

}  // namespace

PetscLayout row_layout(Mat matrix) {
  PetscLayout layout = nullptr;
  call(MatGetLayouts(matrix, &layout, nullptr));
  return layout;
}

PetscLayout column_layout(Mat matrix) {
  PetscLayout layout = nullptr;
  call(MatGetLayouts(matrix, nullptr, &layout));
  return layout;
}

bool is_assembled(Mat matrix) {
  PetscBool assembled = PETSC_FALSE;
  call(MatAssembled(matrix, &assembled));
  return assembled == PETSC_TRUE;
}

bool is_known_symmetric(Mat matrix) {
  PetscBool known = PETSC_FALSE;
  PetscBool symmetric = PETSC_FALSE;
  call(MatIsSymmetricKnown(matrix, &known, &symmetric));
  return known == PETSC_TRUE && symmetric == PETSC_TRUE;
}

HostMat::HostMat(Mat matrix, Mode mode) : matrix_(matrix), mode_(mode) {
  PetscInt stride = 0;
  call(MatDenseGetLDA(matrix, &stride));
  view_ = {nullptr, static_cast<int>(row_layout(matrix)->n),
           static_cast<int>(column_layout(matrix)->N), static_cast<int>(stride)};
  call(mode == read ? MatDenseGetArrayRead(matrix, const_cast<const double**>(&view_.data))
                    : MatDenseGetArray(matrix, &view_.data));
}

HostMat::~HostMat() {
  (void)(mode_ == read ? MatDenseRestoreArrayRead(matrix_, const_cast<const double**>(&view_.data))
                       : MatDenseRestoreArray(matrix_, &view_.data));
}

void create_dense(MPI_Comm comm, int rows, int columns, OwnedMat& matrix) {
  call(MatDestroy(matrix.out()));
  wrap_dense(comm, {nullptr, rows, columns, rows}, matrix);
}

void create_dense(MPI_Comm comm, DenseView rows, OwnedMat& matrix) {
  create_dense(comm, rows.rows, rows.columns, matrix);
  copy(rows, HostMat(matrix, HostMat::change).view());
}

void multiply_columns(Mat matrix, DenseView in, DenseView out) {
  MPI_Comm comm = PetscObjectComm(object(matrix));
  if (in.columns == 1) {
    OwnedVec x;
    OwnedVec y;
    call(VecCreateMPIWithArray(comm, 1, in.rows, column_layout(matrix)->N, in.data, x.out()));
    call(VecCreateMPIWithArray(comm, 1, out.rows, row_layout(matrix)->N, out.data, y.out()));
    call(MatMult(matrix, x, y));
    return;
  }
  OwnedMat x;
  OwnedMat y;
  wrap_dense(comm, in, x);
  wrap_dense(comm, out, y);
  call(MatProductCreateWithMat(matrix, x, nullptr, y));
  call(MatProductSetType(y, MATPRODUCT_AB));
  call(MatProductSetFromOptions(y));
  call(MatProductSymbolic(y));
  call(MatProductNumeric(y));
}

// Through a result of its own, since on several ranks PETSc ignores the stride of a given one.
void multiply_dense_transpose(Mat matrix, DenseView in, DenseView out) {
  OwnedMat x;
  OwnedMat y;
  wrap_dense(PetscObjectComm(object(matrix)), in, x);
  call(MatTransposeMatMult(matrix, x, MAT_INITIAL_MATRIX, PETSC_DEFAULT, y.out()));
  copy(HostMat(y, HostMat::read).view(), out);
}

void create_block_shell(MPI_Comm comm, int rows, int columns, ShellOperations operations,
                        OwnedMat& shell) {
  const bool has_diagonal = operations.diagonal != nullptr;
  call(MatDestroy(shell.out()));
  call(MatCreateShell(comm, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, nullptr, shell.out()));
  call(MatShellSetContext(shell, new ShellOperations(std::move(operations))));
  call(MatShellSetOperation(shell, MATOP_DESTROY, erased(destroy_shell)));
  call(MatShellSetOperation(shell, MATOP_MULT, erased(multiply_shell_vector)));
  if (has_diagonal)
    call(MatShellSetOperation(shell, MATOP_GET_DIAGONAL, erased(get_shell_diagonal)));
  call(MatShellSetMatProductOperation(shell, MATPRODUCT_AB, nullptr, multiply_shell_block, nullptr,
                                      MATDENSE, MATDENSE));
}

}  // namespace farfield::petsc
