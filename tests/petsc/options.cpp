#include <climits>

#include "petsc/fixture.hpp"

using namespace test;

namespace {

PetscErrorCode inverse_distance(PetscInt /*dim*/, PetscInt m, const PetscReal x[], PetscInt n,
                                const PetscReal y[], PetscScalar block[], void* strength) {
  if (strength == nullptr) return PETSC_ERR_ARG_NULL;
  for (PetscInt k = 0; k < m * n; ++k) {
    const double* a = x + k / n * 3;
    const double* b = y + k % n * 3;
    block[k] = *static_cast<double*>(strength) / std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }
  return 0;
}

template <class Value>
Value got(PetscErrorCode (*getter)(Mat, Value*), Mat K) {
  Value value{};
  call(getter(K, &value));
  return value;
}

}  // namespace

TEST_CASE("every option reaches its getter", "[petsc]") {
  const Cloud points = cube(50, 2);
  OwnedMat K;
  create_fmm(
      points, points,
      "-mat_fmm_kernel polynomial -mat_fmm_length_scale 2,3 -mat_fmm_nu inf -mat_fmm_power 3 "
      "-mat_fmm_polynomial_scale 4 -mat_fmm_polynomial_offset -0.5 -mat_fmm_tol 1e-4 "
      "-mat_fmm_method direct -mat_fmm_order 5 -mat_fmm_leaf_size 60 -mat_fmm_seed 7 "
      "-mat_fmm_error_if_missed -mat_fmm_products 9 -mat_fmm_storage 2.5 -mat_fmm_precision double "
      "-mat_fmm_smooth_level 2",
      K.out());
  CHECK(got(MatFMMGetKernel, K) == std::string("polynomial"));
  CHECK(got(MatFMMGetMethod, K) == std::string("direct"));
  CHECK(got(MatFMMGetNu, K) == HUGE_VAL);
  CHECK(got(MatFMMGetPower, K) == 3);
  CHECK(got(MatFMMGetPolynomialScale, K) == 4);
  CHECK(got(MatFMMGetPolynomialOffset, K) == -0.5);
  CHECK(got(MatFMMGetTolerance, K) == 1e-4);
  CHECK(got(MatFMMGetOrder, K) == 5);
  CHECK(got(MatFMMGetLeafSize, K) == 60);
  CHECK(got(MatFMMGetSeed, K) == 7);
  CHECK(got(MatFMMGetProducts, K) == 9);
  CHECK(got(MatFMMGetStorage, K) == 2.5);
  CHECK(got(MatFMMGetPrecision, K) == std::string("double"));
  CHECK(got(MatFMMGetSmoothLevel, K) == 2);
  CHECK(got(MatFMMGetErrorIfMissed, K) == PETSC_TRUE);
  CHECK(got(MatFMMGetEstimatedError, K) == 0);
  PetscInt count = 0;
  const PetscReal* scales = nullptr;
  call(MatFMMGetLengthScales(K, &count, &scales));
  CHECK(Values(scales, scales + count) == Values{2, 3});
  CHECK(error_of(K, {"polynomial", {2, 3}, 0, 3, 4, -0.5}, points, points) < 1e-13);
}

TEST_CASE("matrices with different prefixes are independent", "[petsc]") {
  const Cloud points = cube(3000);
  const std::string options =
      "-a_mat_fmm_kernel laplace -a_mat_fmm_tol 1e-3 -a_mat_fmm_method uniform "
      "-b_mat_fmm_length_scale 0.5 -mat_fmm_kernel cauchy";
  OwnedMat A;
  OwnedMat B;
  create_fmm(points, points, options, A.out(), "a_");
  create_fmm(points, points, options, B.out(), "b_");
  CHECK(error_of(A, {"laplace"}, points, points) == Approx(5e-4).margin(4.99e-4));
  CHECK(error_of(B, {"gaussian", {0.5}}, points, points) <= 1e-6);
}

TEST_CASE("a change after a product gives the new matrix", "[petsc]") {
  const Cloud points = cube(2000, 2);
  const Cloud others = normal_cloud(2000, 2);
  const bool reassemble = GENERATE(true, false);
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_method uniform", K.out());
  const auto check = [&](const Formula& formula, const Cloud& targets, double tolerance) {
    if (reassemble) assemble(K);
    CHECK(error_of(K, formula, targets, points) <= tolerance);
  };
  check({"gaussian"}, points, 1e-6);
  call(MatShift(K, 100));  // a new kernel drops it
  call(MatFMMSetKernel(K, "matern"));
  check({"matern"}, points, 1e-6);
  call(MatFMMSetLengthScale(K, 0.1));
  check({"matern", {0.1}}, points, 1e-6);
  call(MatFMMSetNu(K, 0.5));
  check({"exponential", {0.1}}, points, 1e-6);
  const Part own = own_part(2000);
  call(MatFMMSetPoints(K, own.size(), own.size(), 2,
                       others.part(own.first, own.last).coordinates.data(),
                       points.part(own.first, own.last).coordinates.data()));
  check({"exponential", {0.1}}, others, 1e-6);
  call(MatScale(K, 2));  // a new tolerance keeps it
  call(MatFMMSetTolerance(K, 1e-10));
  call(MatScale(K, 0.5));
  check({"exponential", {0.1}}, others, 1e-10);
}

TEST_CASE("a kernel from a C callback", "[petsc]") {
  const Cloud points = cube(3000);
  double strength = 1;
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_tol 1e-4", K.out());
  const PetscInt all = MAT_FMM_KERNEL_SYMMETRIC | MAT_FMM_KERNEL_TRANSLATION_INVARIANT |
                       MAT_FMM_KERNEL_HOMOGENEOUS | MAT_FMM_KERNEL_THREAD_SAFE;
  for (const PetscInt traits : {all, PetscInt{0}}) {
    const char* method = nullptr;
    call(MatFMMSetKernelCallback(K, inverse_distance, &strength, traits, -1));
    call(MatFMMGetPlan(K, &method, nullptr, nullptr));
    CHECK(method == std::string(traits == 0 ? "skeleton" : "uniform"));
    CHECK(error_of(K, {"laplace"}, points, points) <= 1e-4);
  }
  call(MatFMMSetKernelCallback(K, inverse_distance, nullptr, all, -1));
  CHECK_THAT(message_of([&] { return MatFMMGetEstimatedError(K, nullptr); }),
             Contains("callback returned the error 85"));
}

TEST_CASE("bad input is a PETSc error at once, and the matrix stays whole", "[petsc]") {
  const Cloud points = cube(2000);
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel laplace", K.out());
  const auto option = [&](const char* options) {
    const Options scope(options);
    return message_of([&] { return MatSetFromOptions(K); });
  };
  CHECK_THAT(option("-mat_fmm_order 0"), Contains("order must be from 1"));
  CHECK_THAT(option("-mat_fmm_order 2.5"), Contains("-mat_fmm_order takes a whole number"));
  CHECK_THAT(option("-mat_fmm_tol 0"), Contains("tolerance must be"));
  CHECK_THAT(option("-mat_fmm_tol"), Contains("needs a value"));
  CHECK_THAT(option("-mat_fmm_length_scale -1"), Contains("must be positive"));
  CHECK_THAT(option("-mat_fmm_kernel laplacian"), Contains("laplace"));
  CHECK_THAT(option("-mat_fmm_method fastest"), Contains("auto, direct"));
  CHECK_THAT(message_of([&] { return MatFMMSetPoints(K, 5, 5, 3, points[0], points[0]); }),
             Contains("2000 rows"));
  CHECK_THAT(message_of([&] { return MatSetValue(K, 0, 0, 1, INSERT_VALUES); }),
             Contains("MatShift"));
  Values weights(2000, 1.0);
  weights[1234] = NAN;
  CHECK_THAT(message_of([&] { return multiply(K, weights).empty(); }), Contains("weight 1234"));
  OwnedMat huge;
  CHECK_THAT(message_of([&] {
               return MatCreateFMM(PETSC_COMM_WORLD, INT_MAX, INT_MAX, 1000, points[0], points[0],
                                   huge.out());
             }),
             Contains("GB of memory"));
  assemble(K);
  CHECK(error_of(K, {"laplace"}, points, points) <= 1e-6);

  call(MatFMMSetOrder(K, 2));
  call(MatFMMSetErrorIfMissed(K, PETSC_TRUE));
  CHECK_THAT(message_of([&] { return MatFMMGetEstimatedError(K, nullptr); }),
             Contains("error reached"));
}

TEST_CASE("a dense matrix past memory is refused", "[petsc]") {
  const Cloud points = cube(2000000, 1);
  OwnedMat K;
  OwnedMat dense;
  create_fmm(points, points, "-mat_fmm_method direct", K.out());
  CHECK_THAT(message_of([&] { return MatConvert(K, MATDENSE, MAT_INITIAL_MATRIX, dense.out()); }),
             Contains("GB of memory"));
}
