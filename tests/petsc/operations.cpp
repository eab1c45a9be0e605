// MATFMM against a dense matrix that undergoes the same operations.
#include "petsc/fixture.hpp"

using namespace test;

namespace {

const std::string options =
    "-mat_fmm_kernel matern -mat_fmm_length_scale 0.3 -mat_fmm_tol 1e-10 -mat_fmm_leaf_size 25";
const Formula formula{"matern", {0.3}};

struct Twins {
  Twins(const Cloud& targets, const Cloud& sources) {
    create_fmm(targets, sources, options, fmm.out());
    create_dense(targets, sources, entry_of(formula, 2), dense.out());
    call(MatCreateVecs(fmm, right.out(), left.out()));
    fill(left, cube(targets.size(), 1, 8).moved({1}, {0.5}).coordinates);
    fill(right, cube(sources.size(), 1, 9).moved({1}, {0.5}).coordinates);
  }

  void both(const std::function<PetscErrorCode(Mat)>& change) const {
    call(change(fmm));
    call(change(dense));
  }

  OwnedMat fmm;
  OwnedMat dense;
  OwnedVec left;
  OwnedVec right;
};

Values block_product(Mat A, bool transpose, Vec like) {
  const auto product = transpose ? MatTransposeMatMult : MatMatMult;
  OwnedMat block;
  OwnedMat result;
  create_block(like, 19, block.out());
  call(product(A, block, MAT_INITIAL_MATRIX, PETSC_DEFAULT, result.out()));
  call(MatScale(block, 2));
  call(product(A, block, MAT_REUSE_MATRIX, PETSC_DEFAULT, result.out()));
  return values_of(result);
}

void check_same(Mat K, const Twins& twins) {
  const auto check = [&](const char* what, const std::function<Values(Mat)>& result,
                         double within) {
    INFO(what);
    CHECK(relative_error(result(K), result(twins.dense)) < within);
  };
  const Values left = values_of(twins.left);
  const Values right = values_of(twins.right);
  check(
      "product", [&](Mat A) { return multiply(A, right); }, 1e-9);
  check(
      "transpose", [&](Mat A) { return multiply(A, left, true); }, 1e-9);
  check(
      "block", [&](Mat A) { return block_product(A, false, twins.right); }, 1e-9);
  check(
      "transposed block", [&](Mat A) { return block_product(A, true, twins.left); }, 1e-9);
  check(
      "add forms",
      [&](Mat A) {
        OwnedVec x;
        OwnedVec y;
        call(MatCreateVecs(A, x.out(), y.out()));
        call(MatMultAdd(A, twins.right, twins.left, y));
        fill(x, right);
        call(MatMultTransposeAdd(A, y, x, x));
        return values_of(x);
      },
      1e-9);
  check(
      "conversion",
      [&](Mat A) {
        OwnedMat dense;
        call(MatConvert(A, MATDENSE, MAT_INITIAL_MATRIX, dense.out()));
        return values_of(dense);
      },
      1e-14);
  if (left.size() != right.size()) return;
  check(
      "diagonal",
      [&](Mat A) {
        OwnedVec diagonal;
        call(MatCreateVecs(A, nullptr, diagonal.out()));
        call(MatGetDiagonal(A, diagonal));
        return values_of(diagonal);
      },
      1e-14);
}

bool known_symmetric(Mat A) {
  PetscBool known = PETSC_FALSE;
  PetscBool symmetric = PETSC_FALSE;
  call(MatIsSymmetricKnown(A, &known, &symmetric));
  return known && symmetric;
}

}  // namespace

TEST_CASE("shifts and scalings, in any order, act as on the dense matrix", "[petsc]") {
  const Cloud points = cube(200, 2);
  const Twins twins(points, points);
  const std::function<PetscErrorCode(Mat)> changes[] = {
      [](Mat A) { return MatShift(A, 7); },
      [&](Mat A) { return MatDiagonalScale(A, twins.left, nullptr); },
      [](Mat A) { return MatScale(A, -1.5); },
      [&](Mat A) { return MatDiagonalSet(A, twins.right, ADD_VALUES); },
      [&](Mat A) { return MatDiagonalScale(A, nullptr, twins.right); },
      [&](Mat A) { return MatDiagonalSet(A, twins.left, INSERT_VALUES); },
      [](Mat A) { return farfield::petsc::guard([A] { assemble(A); }); }};
  const int first = GENERATE(range(0, ranks() == 1 ? 5 : 1));
  const int step = first % 2 == 0 ? 1 : 3;
  for (int k = 0; k < 7; ++k) {
    CAPTURE(first, step, k);
    twins.both(changes[(first + step * k) % 7]);
    OwnedMat duplicate;
    call(MatDuplicate(twins.fmm, MAT_COPY_VALUES, duplicate.out()));
    check_same(k % 2 == 0 ? Mat(twins.fmm) : Mat(duplicate), twins);
  }
}

TEST_CASE("a rectangular matrix, bare and scaled", "[petsc]") {
  const Twins twins(cube(GENERATE(130, 310), 2, 4), cube(200, 2));
  check_same(twins.fmm, twins);
  twins.both([&](Mat A) { return MatDiagonalScale(A, twins.left, twins.right); });
  check_same(twins.fmm, twins);
  CHECK_FALSE(known_symmetric(twins.fmm));
}

TEST_CASE("a duplicate lives a life of its own", "[petsc]") {
  const Cloud points = cube(200, 2);
  Twins twins(points, points);
  OwnedMat duplicate;
  OwnedMat blank;
  call(MatDuplicate(twins.fmm, MAT_COPY_VALUES, duplicate.out()));
  call(MatDuplicate(twins.fmm, MAT_DO_NOT_COPY_VALUES, blank.out()));
  CHECK(multiply(blank, Values(200, 1.0)) == Values(200, 0.0));
  call(MatCopy(twins.fmm, blank, SAME_NONZERO_PATTERN));
  call(MatFMMSetKernel(twins.fmm, "laplace"));
  call(MatShift(twins.fmm, 3));
  call(MatDestroy(twins.fmm.out()));
  check_same(duplicate, twins);
  check_same(blank, twins);
  CHECK(known_symmetric(duplicate));
}

TEST_CASE("conversion in place, to a sparse type, and copying into a dense matrix", "[petsc]") {
  const Cloud points = cube(60, 2);
  Twins twins(points, points);
  OwnedMat sparse;
  OwnedMat copy;
  call(MatConvert(twins.fmm, MATAIJ, MAT_INITIAL_MATRIX, sparse.out()));
  call(MatDuplicate(twins.dense, MAT_DO_NOT_COPY_VALUES, copy.out()));
  call(MatCopy(twins.fmm, copy, DIFFERENT_NONZERO_PATTERN));
  call(MatConvert(twins.fmm, MATDENSE, MAT_INPLACE_MATRIX, twins.fmm.out()));
  for (Mat A : {Mat(sparse), Mat(copy), Mat(twins.fmm)}) {
    CHECK(relative_error(values_of(A), values_of(twins.dense)) < 1e-14);
  }
}

TEST_CASE("the symmetry flag follows the matrix", "[petsc]") {
  const Cloud points = cube(60, 2);
  const Twins twins(points, points);
  call(MatShift(twins.fmm, 1));
  call(MatDiagonalScale(twins.fmm, twins.left, twins.left));
  assemble(twins.fmm);
  CHECK(known_symmetric(twins.fmm));
  const PetscInt row = 3;
  SECTION("one-sided scaling") { call(MatDiagonalScale(twins.fmm, twins.left, nullptr)); }
  const Twins other(cube(60, 2, 5), points);
  SECTION("a sum") { call(MatAXPY(twins.fmm, 1, other.fmm, DIFFERENT_NONZERO_PATTERN)); }
  SECTION("a zero row") { call(MatZeroRows(twins.fmm, 1, &row, 1, nullptr, nullptr)); }
  CHECK_FALSE(known_symmetric(twins.fmm));
}

TEST_CASE("a loop of sums with the same kernel matrix keeps one product", "[petsc]") {
  const Cloud points = cube(100, 2);
  const Twins twins(points, points);
  const Twins other(cube(100, 2, 5), points);
  for (int step = 0; step < 5; ++step) {
    call(MatAXPY(twins.fmm, 2, other.fmm, DIFFERENT_NONZERO_PATTERN));
    call(MatAXPY(twins.dense, 2, other.dense, SAME_NONZERO_PATTERN));
  }
  check_same(twins.fmm, twins);
  const auto gathers_of = [&](Mat A) {
    const int before = logged("MatFMMGather").count;
    multiply(A, normal_values(100, 1));
    return logged("MatFMMGather").count - before;
  };
  const int each = gathers_of(other.fmm);
  CHECK(each > 0);
  CHECK(gathers_of(twins.fmm) == 2 * each);
}

TEST_CASE("gradients, as vectors and as matrices, follow the kernel", "[petsc]") {
  const Cloud points = cube(1000, 2);
  const Values weights = normal_values(1000, 1);
  OwnedMat K;
  OwnedVec w;
  OwnedVec parts[2];
  create_fmm(points, points, "-mat_fmm_kernel cauchy -mat_fmm_leaf_size 30 -mat_fmm_tol 1e-8",
             K.out());
  call(MatCreateVecs(K, w.out(), parts[0].out()));
  call(VecDuplicate(parts[0], parts[1].out()));
  fill(w, weights);
  for (const double scale : {0.5, 0.2}) {
    call(MatFMMSetLengthScale(K, scale));
    call(MatShift(K, 3));  // no part of the gradient
    Vec gradient[] = {parts[0], parts[1]};
    call(MatFMMMultGradient(K, w, gradient));
    for (int axis = 0; axis < 2; ++axis) {
      const Entry slope = [&](const double* x, const double* y) {
        const double r = std::hypot(x[0] - y[0], x[1] - y[1]) / scale;
        return -2 * (x[axis] - y[axis]) / std::pow(scale * (1 + r * r), 2);
      };
      const Values exact = exact_product(slope, points, points, weights);
      OwnedMat D;
      call(MatFMMCreateDerivative(K, axis, D.out()));
      CHECK(relative_error(values_of(gradient[axis]), exact) < 1e-8);
      CHECK(relative_error(multiply(D, weights), exact) < 1e-8);
    }
  }
  OwnedMat none;
  CHECK_THAT(message_of([&] { return MatFMMCreateDerivative(K, 2, none.out()); }),
             Contains("no axis 2"));
}

TEST_CASE("a block product does not fall back on MatMult, and its flops are logged", "[petsc]") {
  const Cloud points = cube(200, 2);
  const Twins twins(points, points);
  const int products = logged("MatMult").count;
  const char* events[] = {"MatFMMUpward", "MatFMMTransfer", "MatFMMDownward", "MatFMMNearField"};
  Values flops;
  for (const char* event : events) flops.push_back(logged(event).flops);
  block_product(twins.fmm, false, twins.right);
  CHECK(logged("MatMult").count == products);
  for (int k = 0; k < 4; ++k) flops[k] = logged(events[k]).flops - flops[k];
  sum_over_ranks(flops);
  for (const double added : flops) CHECK(added > 0);
}
