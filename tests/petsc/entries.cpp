// What PETSc and SLEPc build on the entries of a MATFMM.
#include <slepceps.h>

#include "petsc/twin.hpp"

using namespace test;

namespace {

const Formula short_matern{"matern", {0.1}};

double norm_of(Mat A, NormType type) {
  double norm = 0;
  call(MatNorm(A, type, &norm));
  return norm;
}

Indices overlap_of(Mat A, const Indices& start, PetscInt layers) {
  OwnedIS set;
  create_indices(PETSC_COMM_SELF, start, set);
  call(MatIncreaseOverlap(A, 1, set.out(), layers));
  PetscInt count = 0;
  const PetscInt* indices = nullptr;
  call(ISGetLocalSize(set, &count));
  call(ISGetIndices(set, &indices));
  Indices result(indices, indices + count);
  call(ISRestoreIndices(set, &indices));
  return result;
}

}  // namespace

TEST_CASE("PETSc's calls that loop over rows get the entries", "[algebra]") {
  Twin twin(short_matern, cube(120));
  twin.shift(0.1);
  twin.scale({}, normal_values(120, 2));
  OwnedMat dense;
  call(MatConvert(twin.fmm, MATDENSE, MAT_INITIAL_MATRIX, dense.out()));
  call(MatAXPY(dense, 2, twin.fmm, SAME_NONZERO_PATTERN));
  call(MatScale(dense, 1.0 / 3));
  CHECK(twin.error_of(entries_of(dense), twin.table.values) < 1e-14);

  OwnedMat stored;
  create_sparse(tridiagonal(120), own_rows_of(dense).size(), own_rows_of(dense).size(), stored);
  call(MatCopy(twin.fmm, stored, DIFFERENT_NONZERO_PATTERN));
  CHECK(twin.error_of(entries_of(stored), twin.table.values) < 1e-14);

  OwnedMat normal;
  OwnedVec diagonal;
  call(MatCreateNormal(twin.fmm, normal.out()));
  call(MatCreateVecs(twin.fmm, diagonal.out(), nullptr));
  call(MatGetDiagonal(normal, diagonal));
  const Table square = twin.table.transposed() * twin.table;
  Values right;
  for (int i = 0; i < 120; ++i) right.push_back(square(i, i));
  CHECK(relative_error(values_of(diagonal), right) < 1e-14);

  MatInfo info;
  call(MatGetInfo(twin.fmm, MAT_GLOBAL_SUM, &info));
  CHECK(info.nz_used == 120 * 120);
  CHECK(info.memory >= 120 * 3 * sizeof(double));
}

TEST_CASE("MatGetValues passes over negative indices, and refuses what it cannot reach",
          "[algebra]") {
  const Twin twin(short_matern, cube(120), "-mat_fmm_gather_limit 0");
  const Indices own = own_rows_of(twin.fmm);
  if (!own.empty()) {
    const PetscInt indices[] = {-1, own[0]};
    Values values(4, 7.0);
    call(MatGetValues(twin.fmm, 2, indices, 2, indices, values.data()));
    CHECK(values == Values{7, 7, 7, 1});
    const auto message_for = [&](PetscInt row, PetscInt column) {
      return message_of([&] { return MatGetValues(twin.fmm, 1, &row, 1, &column, values.data()); });
    };
    const PetscInt other = rank() == 0 ? 119 : 0;
    CHECK_THAT(message_for(own[0], 120), Contains("no column 120"));
    if (ranks() > 1) CHECK_THAT(message_for(other, 0), Contains("on another rank"));
    if (ranks() > 1) CHECK_THAT(message_for(own[0], other), Contains("-mat_fmm_gather_limit"));
  }
  call(MatFMMSetGatherLimit(twin.fmm, 1));
  call(MatFMMSetShift(twin.fmm, 2));  // which must leave no message for later: a rank may not read
  for (const PetscInt row : own) {
    double value = 0;
    call(MatGetValue(twin.fmm, row, 119 - row, &value));
    CHECK(value == Approx(twin.table(row, 119 - row)).epsilon(1e-13));
  }
}

TEST_CASE("the norms of a large matrix are estimated closely", "[algebra]") {
  // These have just too many entries for the exact sum, and one row that stands out.
  const Formula formula =
      GENERATE(Formula{"gaussian", {0.01}}, Formula{"laplace"}, Formula{"thin_plate", {0.5}});
  CAPTURE(formula.name);
  const Cloud points = normal_cloud(5100, 2);
  OwnedMat K;
  create_fmm(points, points,
             "-mat_fmm_tol 1e-4 -mat_fmm_kernel " + formula.name + " -mat_fmm_length_scale " +
                 std::to_string(formula.length_scales[0]),
             K.out());
  Values left = cube(5100, 1, 3).coordinates;
  left[4000] = 5;
  OwnedVec scaling;
  create_vector(K, true, left, scaling);
  call(MatDiagonalScale(K, scaling, nullptr));
  const Entry entry = entry_of(formula, 2);
  Values row_sums(5100);
  Values column_sums(5100);
  Values squares{0};
  for (const PetscInt i : own_rows_of(K)) {
    for (int j = 0; j < 5100; ++j) {
      const double value = std::abs(left[i] * entry(points[static_cast<int>(i)], points[j]));
      row_sums[i] += value;
      column_sums[j] += value;
      squares[0] += value * value;
    }
  }
  for (Values* sums : {&row_sums, &column_sums, &squares}) sum_over_ranks(*sums);
  const auto largest = [](const Values& sums) {
    return *std::max_element(sums.begin(), sums.end());
  };
  CHECK(norm_of(K, NORM_INFINITY) == Approx(largest(row_sums)).epsilon(1e-6));
  CHECK(norm_of(K, NORM_1) == Approx(largest(column_sums)).epsilon(1e-6));
  CHECK(norm_of(K, NORM_FROBENIUS) == Approx(std::sqrt(squares[0])).epsilon(0.05));
}

TEST_CASE("an overlap adds the nearest points, wherever they are in the order", "[algebra]") {
  // Row i has the point 37 i mod 100, so that row i + 73 has the next one.
  Cloud line{1, Values(100)};
  for (int i = 0; i < 100; ++i) line[i][0] = 37 * i % 100;
  const Twin twin(short_matern, line);
  CHECK(overlap_of(twin.fmm, {50}, 1) == Indices{23, 50, 77});
  CHECK(overlap_of(twin.fmm, rank() == 0 ? Indices{50} : Indices{}, 2) ==
        (rank() == 0 ? Indices{4, 23, 50, 77, 96} : Indices{}));
  const Cloud few = cube(4);
  const Twin blocks(point_force(1), few, few, "-mat_fmm_kernel stokeslet");
  CHECK(overlap_of(blocks.fmm, {4}, 1) == range_of(0, 12));
}

TEST_CASE("block preconditioners take as many iterations as with the dense matrix", "[algebra]") {
  const Cloud points = sphere(100);
  const bool has_blocks = GENERATE(false, true);
  Twin twin = has_blocks ? Twin(point_force(1), points, points, "-mat_fmm_kernel stokeslet")
                         : Twin(Formula{"laplace"}, points);
  const int size = twin.table.rows;
  twin.shift(150);
  twin.scale(cube(size, 1, 4).moved({1}, {0.1}).coordinates, {});
  twin.add_sparse(30, tridiagonal(size));
  OwnedMat stored;
  call(MatConvert(twin.fmm, MATAIJ, MAT_INITIAL_MATRIX, stored.out()));
  const Values side = normal_values(size, 1);
  for (const std::string options :
       {"-pc_type pbjacobi", "-pc_type bjacobi", "-pc_type bjacobi -sub_pc_type lu",
        "-pc_type asm -pc_asm_overlap 0", "-pc_type redundant"}) {
    CAPTURE(has_blocks, options);
    const Solution ours = solve_by_options(twin.fmm, twin.table, side, options);
    CHECK(ours.residual < 2e-5);
    CHECK(ours.iterations ==
          solve_by_options(stored, twin.table, side, options + " -sub_pc_type lu").iterations);
  }
  const auto iterations_with = [&](const std::string& overlap) {
    return solve_by_options(twin.fmm, twin.table, side,
                            "-pc_type asm -pc_asm_local_blocks 2 -pc_asm_overlap " + overlap)
        .iterations;
  };
  if (ranks() == 1) CHECK(iterations_with("2") < iterations_with("0"));
}

TEST_CASE("the default preconditioner stays none, and lu factors a small matrix", "[algebra]") {
  Twin twin(short_matern, cube(120));
  OwnedKSP ksp;
  PC pc = nullptr;
  PCType type = nullptr;
  call(KSPCreate(world(), ksp.out()));
  call(KSPSetOperators(ksp, twin.fmm, twin.fmm));
  call(KSPSetUp(ksp));
  call(KSPGetPC(ksp, &pc));
  call(PCGetType(pc, &type));
  CHECK(type == std::string(PCNONE));
  const auto solve_directly = [&](const std::string& factor) {
    return solve_by_options(
        twin.fmm, twin.table, normal_values(120, 1),
        "-ksp_type preonly -pc_factor_mat_solver_type petsc -pc_type " + factor);
  };
  if (ranks() > 1) {
    CHECK_THAT(message_of([&] { return solve_directly("lu"), 0; }), Contains("several ranks"));
    return;
  }
  for (const char* factor : {"lu", "cholesky"}) CHECK(solve_directly(factor).residual < 1e-12);
}

TEST_CASE("an eigensolver may judge convergence by the norm", "[algebra]") {
  const Twin twin(short_matern, cube(120));
  const Options scope("-eps_conv_norm -eps_hermitian -eps_tol 1e-10");
  farfield::petsc::Owned<EPS, EPSDestroy> eps;
  OwnedVec vector;
  double value = 0;
  call(MatCreateVecs(twin.fmm, vector.out(), nullptr));
  call(EPSCreate(world(), eps.out()));
  call(EPSSetOperators(eps, twin.fmm, nullptr));
  call(EPSSetFromOptions(eps));
  call(EPSSolve(eps));
  call(EPSGetEigenpair(eps, 0, &value, nullptr, vector, nullptr));
  Values mode = values_of(vector);
  const Values image = twin.table * mode;
  for (double& entry : mode) entry *= value;
  CHECK(relative_error(image, mode) < 1e-8);
}

TEST_CASE("a request for entries that would fill the memory is refused", "[algebra]") {
  constexpr int size = 1000000;
  const Cloud points = cube(size, 1);
  OwnedMat K;
  OwnedMat sparse;
  OwnedMat result;
  OwnedIS all;
  create_fmm(points, points, "-mat_fmm_method direct", K.out());
  const PetscInt own = own_part(size).size();
  call(MatCreateAIJ(world(), own, own, size, size, 0, nullptr, 0, nullptr, sparse.out()));
  assemble(sparse);
  call(ISCreateStride(PETSC_COMM_SELF, rank() == 0 ? size : 0, 0, 1, all.out()));
  Mat* parts = nullptr;
  const std::function<PetscErrorCode()> requests[] = {
      [&] { return MatCreateSubMatrices(K, 1, all.out(), all.out(), MAT_INITIAL_MATRIX, &parts); },
      [&] { return MatMatMult(K, sparse, MAT_INITIAL_MATRIX, PETSC_DEFAULT, result.out()); },
      [&] { return MatMatMult(sparse, K, MAT_INITIAL_MATRIX, PETSC_DEFAULT, result.out()); }};
  for (const auto& request : requests) {
    CHECK_THAT(message_of(request), Contains("GB of memory"));
    call(MatDestroy(result.out()));
  }
  if (ranks() > 1) return;
  const auto read_all_rows = [&] {
    for (PetscInt row = 0; row < 1000; ++row) {
      call(MatGetRow(K, row, nullptr, nullptr, nullptr));
      call(MatRestoreRow(K, row, nullptr, nullptr, nullptr));
    }
    return 0;
  };
  CHECK_THAT(message_of(read_all_rows), Contains("row after row"));
}

TEST_CASE("a matrix without rows may be added, and must then stay as it is", "[algebra]") {
  Twin twin(short_matern, cube(60));
  Twin inner(Formula{"cauchy"}, cube(60, 2));
  inner.scale(normal_values(60, 1), {});
  OwnedMat shell;
  call(MatConvert(inner.fmm, MATSHELL, MAT_INITIAL_MATRIX, shell.out()));
  twin.add(2, shell, inner.table);
  twin.scale({}, normal_values(60, 2));
  call(MatTranspose(twin.fmm, MAT_INPLACE_MATRIX, twin.fmm.out()));
  twin.table = twin.table.transposed();
  twin.check();
  CHECK_THAT(message_of([&] { return norm_of(twin.fmm, NORM_1), 0; }), Contains("gives no rows"));
  call(MatScale(shell, 2));
  CHECK_THAT(message_of([&] { return multiply(twin.fmm, Values(60)), 0; }),
             Contains("has changed"));

  OwnedMat own_square;
  call(MatCreateNormal(inner.fmm, own_square.out()));
  call(MatAXPY(inner.fmm, 1, own_square, DIFFERENT_NONZERO_PATTERN));
  CHECK_THAT(message_of([&] { return multiply(inner.fmm, Values(60)), 0; }), Contains("itself"));
  call(MatFMMResetEntries(inner.fmm));  // which ends the circle of references
}

TEST_CASE("a call that a MATFMM does not serve is an error, and leaves it whole", "[algebra]") {
  Twin twin(short_matern, cube(60));
  twin.shift(1);
  Mat A = twin.fmm;
  OwnedVec x;
  OwnedVec y;
  OwnedMat B;
  OwnedIS set;
  call(MatCreateVecs(A, x.out(), y.out()));
  create_indices(world(), own_rows_of(A), set);
  Values reals(60);
  PetscInt count = 0;
  PetscBool flag = PETSC_FALSE;
  const std::function<PetscErrorCode()> calls[] = {
      [&] { return MatShellSetContext(A, &count); },
      [&] { return MatShellSetOperation(A, MATOP_MULT, nullptr); },
      [&] { return MatShellSetManageScalingShifts(A); },
      [&] { return MatSetValue(A, 0, 0, 1, ADD_VALUES); },
      [&] { return MatSetRandom(A, nullptr); },
      [&] { return MatSolve(A, x, y); },
      [&] { return MatSOR(A, x, 1, SOR_FORWARD_SWEEP, 0, 1, 1, y); },
      [&] { return MatLUFactor(A, nullptr, nullptr, nullptr); },
      [&] { return MatPermute(A, set, set, B.out()); },
      [&] { return MatGetRowMaxAbs(A, x, nullptr); },
      [&] { return MatGetColumnNorms(A, NORM_2, reals.data()); },
      [&] { return MatNorm(A, NORM_2, reals.data()); },
      [&] { return MatEqual(A, A, &flag); },
      [&] { return MatTransposeSymbolic(A, B.out()); },
      [&] { return MatGetInertia(A, &count, &count, &count); },
      [&] { return MatGetSeqNonzeroStructure(A, B.out()); },
      [&] { return MatRealPart(A); },
      [&] { return MatZeroRows(A, 1, Indices{60}.data(), 1, nullptr, nullptr); }};
  for (std::size_t k = 0; k < std::size(calls); ++k) {
    CAPTURE(k);
    // Later versions of PETSc serve a few of these by themselves.
    const bool is_served = message_of(calls[k]) == "no error";
    CHECK((!is_served || k > 3));
  }
  twin.check();
}

TEST_CASE("the tolerance and the estimated error of a sum are those of all its terms",
          "[algebra]") {
  const Cloud points = cube(1000, 2);
  const Twin loose(short_matern, points, "-mat_fmm_tol 1e-2 -mat_fmm_leaf_size 20");
  Twin sum(Formula{"cauchy"}, points);
  sum.add(1, loose.fmm, loose.table);
  const auto estimate_of = [](Mat A) {
    double estimate = 0;
    call(MatFMMGetEstimatedError(A, &estimate));
    return estimate;
  };
  CHECK(estimate_of(sum.fmm) == estimate_of(loose.fmm));
  call(MatFMMSetTolerance(sum.fmm, 1e-10));
  CHECK(estimate_of(sum.fmm) <= 1e-10);
  CHECK(estimate_of(loose.fmm) > 1e-6);
  sum.check();
}
