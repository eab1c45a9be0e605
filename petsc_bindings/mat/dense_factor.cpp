// LU and Cholesky factors of a MATFMM on one rank, by way of its dense copy. They are what
// -pc_type lu uses, and the blocks of -pc_type bjacobi.
#include "base/fail.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

/// The factored dense copy that a factor holds.
OwnedMat& dense_of(Mat factor) {
  OwnedMat* dense = nullptr;
  call(MatShellGetContext(factor, &dense));
  return *dense;
}

template <class... Unused>
PetscErrorCode do_nothing(Unused... /*unused*/) {
  return static_cast<PetscErrorCode>(0);
}

PetscErrorCode factor_dense_copy(Mat factor, Mat matrix, const MatFactorInfo* info) {
  return guard([&] {
    OwnedMat& dense = dense_of(factor);
    call(MatDestroy(dense.out()));
    call(MatConvert(matrix, MATSEQDENSE, MAT_INITIAL_MATRIX, dense.out()));
    call(factor->factortype == MAT_FACTOR_CHOLESKY ? MatCholeskyFactor(dense, nullptr, info)
                                                   : MatLUFactor(dense, nullptr, nullptr, info));
    factor->factorerrortype = Mat(dense)->factorerrortype;
  });
}

Mat factored(Mat factor) {
  Mat dense = dense_of(factor);
  if (dense == nullptr || dense->factortype == MAT_FACTOR_NONE)
    reject("the matrix has not been factored");
  return dense;
}

PetscErrorCode create_factor(Mat matrix, MatFactorType type, Mat* result) {
  return guard([&] {
    if (context_of(matrix).comm.size() > 1) {
      fail(Error::Kind::unsupported, "a MATFMM on several ranks has no factor; use -pc_type ",
           "vecchia, bjacobi, asm or redundant");
    }
    const PetscInt rows = matrix->rmap->N;
    const PetscInt columns = matrix->cmap->N;
    require_room_for_dense(matrix, static_cast<double>(rows), static_cast<double>(columns), 1);
    OwnedMat factor;
    call(MatCreateShell(comm_of(matrix), rows, columns, rows, columns, nullptr, factor.out()));
    call(MatShellSetContext(factor, new OwnedMat));
    PetscErrorCode (*destroy)(Mat) = [](Mat own) { return guard([&] { delete &dense_of(own); }); };
    call(MatShellSetOperation(factor, MATOP_DESTROY, erased(destroy)));
    _MatOps& operations = *Mat(factor)->ops;
    operations.lufactorsymbolic = operations.ilufactorsymbolic = do_nothing;
    operations.choleskyfactorsymbolic = do_nothing;
    operations.lufactornumeric = operations.choleskyfactornumeric = factor_dense_copy;
    operations.solve = [](Mat own, Vec b, Vec x) {
      return guard([&] { call(MatSolve(factored(own), b, x)); });
    };
    operations.solvetranspose = [](Mat own, Vec b, Vec x) {
      return guard([&] { call(MatSolveTranspose(factored(own), b, x)); });
    };
    operations.getinfo = [](Mat own, MatInfoType /*type*/, MatInfo* info) {
      *info = {};
      info->nz_allocated = info->nz_used =
          static_cast<double>(own->rmap->N) * static_cast<double>(own->cmap->N);
      return static_cast<PetscErrorCode>(0);
    };
    Mat(factor)->factortype = type;
    call(PetscStrallocpy(MATSOLVERPETSC, &Mat(factor)->solvertype));
    *result = factor.release();
  });
}

}  // namespace

// ILU is PETSc's default wherever a matrix has it, so only the diagonal block does.
void register_dense_factors() {
  for (const MatFactorType type : {MAT_FACTOR_LU, MAT_FACTOR_CHOLESKY}) {
    for (const char* name : {MATFMM, block_type})
      call(MatSolverTypeRegister(MATSOLVERPETSC, name, type, create_factor));
  }
  call(MatSolverTypeRegister(MATSOLVERPETSC, block_type, MAT_FACTOR_ILU, create_factor));
}

}  // namespace farfield::petsc
