// Stock solvers on MATFMM, against LAPACK on the dense matrix.
#include <slepceps.h>

#include "petsc/fixture.hpp"

using namespace test;
using farfield::petsc::Owned;

namespace {

const std::string exponential =
    "-mat_fmm_kernel exponential -mat_fmm_length_scale 0.2 -mat_fmm_tol 1e-10 -mat_fmm_leaf_size "
    "20";

Values solve(Mat A, const std::string& solver) {
  const Options scope(solver);
  Owned<KSP, KSPDestroy> ksp;
  OwnedVec x;
  OwnedVec b;
  call(MatCreateVecs(A, x.out(), b.out()));
  fill(b, normal_values(400, 1));
  call(KSPCreate(PetscObjectComm(farfield::petsc::object(A)), ksp.out()));
  call(KSPSetOperators(ksp, A, A));
  call(KSPSetTolerances(ksp, 1e-10, 0, PETSC_DEFAULT, 1000));
  call(KSPSetFromOptions(ksp));
  call(KSPSolve(ksp, b, x));
  return values_of(x);
}

Values eigenvalues(Mat A, const std::string& solver) {
  const Options scope(solver + " -eps_nev 6 -eps_tol 1e-10 -eps_hermitian -eps_largest_real");
  Owned<EPS, EPSDestroy> eps;
  call(EPSCreate(PetscObjectComm(farfield::petsc::object(A)), eps.out()));
  call(EPSSetOperators(eps, A, nullptr));
  call(EPSSetFromOptions(eps));
  call(EPSSolve(eps));
  Values values(6);
  for (int k = 0; k < 6; ++k) call(EPSGetEigenvalue(eps, k, &values[k], nullptr));
  return values;
}

struct Shifted {
  Shifted() {
    const Cloud points = cube(400, 2);
    create_fmm(points, points, exponential, fmm.out());
    create_dense(points, points, entry_of({"exponential", {0.2}}, 2), dense.out());
    call(MatShift(fmm, 0.5));
    call(MatShift(dense, 0.5));
    const OnRanks alone(MPI_COMM_SELF);
    create_dense(points, points, entry_of({"exponential", {0.2}}, 2), whole.out());
    call(MatShift(whole, 0.5));
  }

  OwnedMat fmm;
  OwnedMat dense;
  /// The dense matrix on each rank alone.
  OwnedMat whole;
};

}  // namespace

TEST_CASE_METHOD(Shifted, "a stock KSP solves as LU does", "[petsc]") {
  const Values exact = solve(whole, "-ksp_type preonly -pc_type lu");
  for (const char* solver : {"", "-ksp_type cg -pc_type jacobi", "-ksp_type bicg"}) {
    CAPTURE(solver);
    CHECK(relative_error(solve(fmm, solver), exact) < 1e-7);
  }
}

TEST_CASE_METHOD(Shifted, "a stock EPS finds LAPACK's eigenvalues", "[petsc]") {
  const Values exact = eigenvalues(whole, "-eps_type lapack");
  for (const char* solver :
       {"", "-eps_type lanczos -eps_lanczos_reorthog full", "-eps_type lobpcg -st_pc_type none"}) {
    CAPTURE(solver);
    CHECK(relative_error(eigenvalues(fmm, solver), exact) < 1e-8);
  }
}

TEST_CASE_METHOD(Shifted, "SLEPc's BVMatMult takes the block product, with the shift", "[petsc]") {
  const auto product = [](Mat A) {
    OwnedVec like;
    OwnedMat block;
    Owned<BV, BVDestroy> in;
    Owned<BV, BVDestroy> out;
    call(MatCreateVecs(A, like.out(), nullptr));
    create_block(like, 5, block.out());
    call(BVCreateFromMat(block, in.out()));
    call(BVSetFromOptions(in));
    call(BVSetMatMultMethod(in, BV_MATMULT_MAT));
    call(BVDuplicate(in, out.out()));
    call(BVMatMult(in, A, out));
    OwnedMat result;
    call(BVCreateMat(out, result.out()));
    return values_of(result);
  };
  const int vector_products = logged("MatMult").count;
  const Values fast = product(fmm);
  CHECK(logged("MatMult").count == vector_products);
  CHECK(relative_error(fast, product(dense)) < 1e-9);
}
