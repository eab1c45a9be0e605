#include "farfield/lowrank.h"

#include <numeric>

#include "petsc/dense_pairs.hpp"
#include "petsc/fixture.hpp"
#include "support/spectra.hpp"

using namespace test;

namespace {

using Compute = PetscErrorCode (*)(LRA);

/// Whole on every rank.
struct Found {
  Found(Mat A, Compute compute, const std::string& options, const Values& weights = {}) {
    const Options scope(options);
    farfield::petsc::Owned<LRA, LRADestroy> lra;
    call(LRACreate(A, lra.out()));
    call(LRASetFromOptions(lra));
    if (!weights.empty()) {
      OwnedVec vector;
      call(MatCreateVecs(A, nullptr, vector.out()));
      fill(vector, weights);
      call(LRASetWeights(lra, vector));
    }
    call(compute(lra));
    PetscInt count = 0;
    const double* own = nullptr;
    Mat vectors[2] = {};
    call(LRAGetValues(lra, &count, &own));
    call(LRAGetVectors(lra, &vectors[0], &vectors[1]));
    call(LRAGetError(lra, &error, &met));
    values.assign(own, own + count);
    rank = static_cast<int>(count);
    left = values_of(vectors[0]);
    right = values_of(vectors[1]);
  }

  double error_for(const Values& matrix) const { return factor_error(matrix, left, values, right); }

  /// Of one pair, relative to its value, for the exact matrix on one point set.
  double residual_for(const Entry& entry, const Cloud& points, int place) const {
    const auto size = static_cast<std::ptrdiff_t>(left.size()) / rank;
    const auto vector_of = [&](const Values& all) {
      return Values(all.begin() + place * size, all.begin() + (place + 1) * size);
    };
    Values image = exact_product(entry, points, points, vector_of(right));
    for (double& sum : image) sum /= values[place];
    return relative_error(image, vector_of(left));
  }

  Values values;
  Values left;
  Values right;
  int rank = 0;
  double error = 0;
  PetscBool met = PETSC_FALSE;
};

Values first_of(const Values& values, int count) {
  return {values.begin(), values.begin() + count};
}

/// 600 points, which is past what the solvers take whole.
struct Ring {
  explicit Ring(const Formula& formula, const std::string& options = "")
      : entry(entry_of(formula, 2)),
        exact(circle_eigenvalues(entry, 600)),
        table(table_of(entry, points, points)) {
    create_fmm(points, points,
               "-mat_fmm_kernel " + formula.name + " -mat_fmm_length_scale " +
                   std::to_string(formula.length_scales[0]) + " " + options,
               K.out());
  }

  Cloud points = circle(600);
  Entry entry;
  Values exact;
  Values table;
  OwnedMat K;
};

std::string refusal(Mat A, Compute compute, const std::string& options,
                    const Values& weights = {}) {
  return message_of([&] { return Found(A, compute, options, weights).rank == 0; });
}

}  // namespace

TEST_CASE("each solver finds the double eigenvalues of a circle, with their signs", "[spectra]") {
  const Ring ring(GENERATE(Formula{"matern", {0.5}}, Formula{"multiquadric", {0.3}}));
  const auto [options, tolerance] = GENERATE(table<std::string, double>(
      {{"", 1e-9}, {"-eps_type subspace", 1e-9}, {"-lra_solver randomized", 1e-6}}));
  // SLEPc 3.18's subspace iteration fails where a rank has no rows.
  if (options == "-eps_type subspace" && ranks() > 2) return;
  CAPTURE(options);
  const Found found(ring.K, LRAComputeEigenpairs, "-lra_rank 9 " + options);
  CHECK(found.met);
  CHECK(relative_error(found.values, first_of(ring.exact, 9)) < tolerance);
  CHECK(departure_from_orthonormal(found.left, 9) < 1e-7);
  CHECK(found.error_for(ring.table) == Approx(optimal_error(ring.exact, 9)).epsilon(1e-3));
  CHECK(found.error == Approx(found.error_for(ring.table)).epsilon(0.3));
}

TEST_CASE("the solvers take any matrix, and EPS takes its options", "[spectra]") {
  const int n = 500;
  const Part own = own_part(n);
  OwnedMat A;
  call(MatCreateAIJ(world(), own.size(), own.size(), n, n, 1, nullptr, 1, nullptr, A.out()));
  for (int i = own.first; i < own.last; ++i)
    call(MatSetValue(A, i, i, std::pow(-0.8, i * 7 % n), INSERT_VALUES));
  assemble(A);
  for (const char* solver : {"slepc", "randomized"}) {
    const std::string options = std::string("-lra_rank 3 -lra_solver ") + solver;
    CHECK(relative_error(Found(A, LRAComputeEigenpairs, options).values, {1, -0.8, 0.64}) < 1e-6);
    CHECK(relative_error(Found(A, LRAComputeSVD, options).values, {1, 0.8, 0.64}) < 1e-6);
  }
  const Found lowest(A, LRAComputeEigenpairs, "-eps_nev 2 -eps_smallest_real");
  CHECK(relative_error(lowest.values, {-0.8, -0.512}) < 1e-8);
  CHECK_THAT(refusal(A, LRAComputeSVD, "-lra_rank 3 -lra_solver nystrom"),
             Contains("positive semi-definite"));
}

TEST_CASE("centring gives the eigenvalues of kernel PCA", "[spectra]") {
  const Cloud points = normal_cloud(60, 2);
  OwnedMat K;
  create_fmm(points, points, "", K.out());
  const Values table = centred(table_of(entry_of({"gaussian"}, 2), points, points));
  const Values exact = jacobi_eigenvalues(table);
  for (const char* solver : {"slepc", "randomized", "nystrom -lra_oversampling 50"}) {
    const Found found(K, LRAComputeEigenpairs,
                      std::string("-lra_rank 5 -lra_center -lra_solver ") + solver);
    CHECK(relative_error(found.values, first_of(exact, 5)) < 1e-8);
    CHECK(found.error == Approx(optimal_error(exact, 5)).epsilon(1e-6));
    CHECK(found.error_for(table) == Approx(found.error).epsilon(1e-6));
  }
}

TEST_CASE("an accuracy holds where centring takes most of the matrix away", "[spectra]") {
  const Cloud points = cube(1500, 2);
  OwnedMat K;
  create_fmm(points, points,
             "-mat_fmm_kernel cauchy -mat_fmm_length_scale 12 -mat_fmm_method smooth", K.out());
  const Found found(K, LRAComputeEigenpairs, "-lra_accuracy 1e-3 -lra_center");
  CHECK(found.met);
  CHECK(found.error_for(centred(table_of(entry_of({"cauchy", {12}}, 2), points, points))) <= 1e-3);
}

TEST_CASE("one LRA serves one rank after another", "[spectra]") {
  const Ring ring({"exponential"});
  farfield::petsc::Owned<LRA, LRADestroy> lra;
  call(LRACreate(ring.K, lra.out()));
  call(LRASetSolver(lra, "slepc"));
  for (const Compute compute : {LRAComputeEigenpairs, LRAComputeSVD}) {
    for (const int rank : {2, 40, 5}) {
      const double* values = nullptr;
      call(LRASetRank(lra, rank));
      call(compute(lra));
      call(LRAGetValues(lra, nullptr, &values));
      CHECK(values[1] == Approx(ring.exact[1]).epsilon(1e-6));
    }
  }
}

// On [-1, 1], exp(-|x - y|) has the eigenvalues 2 / (1 + w²), where w tan w = 1 or w cot w = -1.
TEST_CASE("weights give the Karhunen-Loeve modes of an interval", "[spectra]") {
  const int n = 800;
  Cloud points{1, {}};
  Values weights;
  for (int i = 0; i < n; ++i) {
    points.coordinates.push_back(std::cos(M_PI * (i + 0.5) / n));
    weights.push_back(M_PI / n * std::sin(M_PI * (i + 0.5) / n));
  }
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel exponential", K.out());
  const Values roots{0.8603335890193798, 2.028757838110434, 3.425618459481728};
  for (const char* solver : {"slepc", "randomized"}) {
    const Found found(K, LRAComputeEigenpairs, std::string("-lra_rank 3 -lra_solver ") + solver,
                      weights);
    for (int k = 0; k < 3; ++k)
      CHECK(found.values[k] == Approx(2 / (1 + roots[k] * roots[k])).epsilon(1e-4));
    CHECK(departure_from_orthonormal(found.left, 3, weights) < 1e-8);
    const double norm = std::sqrt(1 + std::sin(2 * roots[0]) / (2 * roots[0]));
    CHECK(found.left[100] == Approx(std::cos(roots[0] * *points[100]) / norm).epsilon(1e-3));
  }
  weights[n - 1] = 0;
  CHECK_THAT(refusal(K, LRAComputeEigenpairs, "-lra_rank 3", weights), Contains("row 799"));
}

TEST_CASE("an accuracy is reached at nearly the least rank", "[spectra]") {
  const auto [formula, accuracy] = GENERATE(table<Formula, double>(
      {{{"gaussian", {0.1}}, 1e-2}, {{"gaussian", {0.2}}, 1e-9}, {{"exponential", {1}}, 1e-3}}));
  const Ring ring(formula);
  int least = 1;
  while (optimal_error(ring.exact, least) > accuracy) ++least;
  for (const auto& [compute, solver] : std::vector<std::pair<Compute, std::string>>{
           {LRAComputeSVD, "auto"}, {LRAComputeEigenpairs, "auto"}, {LRAComputeSVD, "nystrom"}}) {
    CAPTURE(formula.name, accuracy, solver);
    const Found found(ring.K, compute,
                      "-lra_solver " + solver + " -lra_accuracy " +
                          Catch::Detail::stringify(accuracy * 1e9) + "e-9");
    CHECK(found.met);
    CHECK(found.error_for(ring.table) <= accuracy);
    CHECK(found.error == Approx(found.error_for(ring.table)).epsilon(0.4));
    CHECK(found.rank <= (solver == "auto" ? 1.4 : 2.2) * least);
    CHECK(departure_from_orthonormal(found.left, found.rank) < 1e-12);
  }
}

TEST_CASE("each pair is accurate beside a far larger value, or is said not to be", "[spectra]") {
  const Cloud points = cube(600, 3).moved({1, 0.8, 0.6});
  const Entry rough = entry_of({"exponential", {0.2}}, 3);
  const Entry entry = [&](const double* x, const double* y) { return 1e6 + rough(x, y); };
  OwnedMat A;
  create_dense(points, points, entry, A.out());
  const DensePairs exact(table_of(entry, points, points), 6);
  const Compute compute = GENERATE(as<Compute>(), LRAComputeEigenpairs, LRAComputeSVD);
  for (const std::string solver : {"slepc", "randomized", "nystrom"}) {
    CAPTURE(solver);
    const Found found(A, compute, "-lra_rank 6 -lra_solver " + solver);
    CHECK(found.met);
    CHECK(exact.value_error(found.values) < 1e-5);
    CHECK(exact.vector_error(found.left) < 1e-2);
    CHECK(exact.vector_error(found.right) < 1e-2);
  }
  for (const std::string hurried :
       {"randomized -lra_iterations 0", "nystrom -lra_iterations 0",
        "slepc -eps_conv_abs -eps_tol 10 -eps_ncv 8 -svd_conv_abs -svd_tol 10 -svd_ncv 8"}) {
    CAPTURE(hurried);
    const Found found(A, compute, "-lra_rank 6 -lra_solver " + hurried);
    CHECK(exact.value_error(found.values) > 1e-2);
    CHECK_FALSE(found.met);
  }
}

TEST_CASE("small values get the product that they need, unless its tolerance is given",
          "[spectra]") {
  const Cloud points = cube(900, 1);
  const Values weights = cube(900, 1, 2).moved({1}, {1}).coordinates;
  const bool weighted = GENERATE(false, true);
  Values table = table_of(entry_of({"cauchy", {2}}, 1), points, points);
  for (int k = 0; weighted && k < 900 * 900; ++k)
    table[k] *= std::sqrt(weights[k / 900] * weights[k % 900]);
  const DensePairs exact(table, 7);
  REQUIRE(exact.values[6] < 1e-8 * exact.values[0]);
  const std::string kernel =
      "-mat_fmm_kernel cauchy -mat_fmm_length_scale 2 -mat_fmm_method smooth";
  OwnedMat K;
  OwnedMat coarse;
  create_fmm(points, points, kernel, K.out());
  create_fmm(points, points, kernel + " -mat_fmm_tol 1e-4 -mat_fmm_error_if_missed", coarse.out());
  const Compute compute = weighted ? LRAComputeEigenpairs : LRAComputeSVD;
  for (const std::string solver : {"slepc", "randomized", "nystrom"}) {
    CAPTURE(weighted, solver);
    const std::string options = "-lra_rank 7 -lra_solver " + solver;
    const Found found(K, compute, options, weighted ? weights : Values());
    CHECK(found.met);
    CHECK(exact.value_error(found.values) < 1e-2);
    CHECK_THAT(refusal(coarse, compute, options, weighted ? weights : Values()),
               Contains("too coarse for so small a value"));
  }
}

TEST_CASE("the last values at an accuracy are accurate too", "[spectra]") {
  const Ring ring({"exponential", {0.3}});
  for (const Compute compute : {LRAComputeEigenpairs, LRAComputeSVD}) {
    for (const std::string solver : {"auto", "nystrom"}) {
      const Found found(ring.K, compute, "-lra_accuracy 3e-2 -lra_solver " + solver);
      CHECK(found.met);
      for (int k = 0; k < found.rank; ++k)
        CHECK(found.values[k] == Approx(ring.exact[k]).epsilon(0.02));
    }
  }
}

TEST_CASE("pairs stay accurate while only the others are iterated on", "[spectra]") {
  const int n = 900;
  const int rank = 50;
  const Cloud points = cube(n, 2);
  const Entry entry = entry_of({"exponential", {GENERATE(0.01, 0.3)}}, 2);
  const Values table = table_of(entry, points, points);
  OwnedMat A;
  create_dense(points, points, entry, A.out());
  const DensePairs exact(table, rank);
  for (const Compute compute : {LRAComputeEigenpairs, LRAComputeSVD}) {
    const Found found(A, compute, "-lra_solver randomized -lra_rank 50");
    CHECK(exact.value_error(found.values) < 1e-4);
    CHECK(departure_from_orthonormal(found.left, rank) < 1e-12);
    for (int k = 0; k < rank; ++k) CHECK(found.residual_for(entry, points, k) < 1.001e-3);
  }
}

TEST_CASE("a large kernel matrix starts from cells of its points", "[spectra]") {
  const Cloud points = cube(8000, 2).moved({1, 0.7});
  const auto [compute, options, weighted] =
      GENERATE(table<Compute, std::string, bool>({{LRAComputeEigenpairs, "", false},
                                                  {LRAComputeEigenpairs, " -lra_center", true},
                                                  {LRAComputeSVD, "", false}}));
  CAPTURE(options, weighted);
  const Values weights = weighted ? cube(8000, 1, 2).moved({1}, {0.1}).coordinates : Values();
  const auto find = [&, compute = compute, options = options](const std::string& solver) {
    OwnedMat K;
    create_fmm(points, points, "-mat_fmm_kernel exponential -mat_fmm_length_scale 0.5", K.out());
    return Found(K, compute, "-lra_rank 12 -lra_solver " + solver + options, weights);
  };
  const Found found = find("randomized");
  const Found exact = find("slepc");
  CHECK(found.met);
  for (int k = 0; k < found.rank; ++k)
    CHECK(found.values[k] == Approx(exact.values[k]).epsilon(1e-5));
  CHECK(relative_error(found.left, exact.left) < 3e-3);
  if (!weighted) CHECK(found.residual_for(entry_of({"exponential", {0.5}}, 2), points, 11) < 1e-3);
  if (ranks() == 1) return;
  const OnRanks alone(MPI_COMM_SELF);
  CHECK(relative_error(find("randomized").left, found.left) < 1e-4);
}

TEST_CASE("the start from cells saves most block products", "[spectra]") {
  const Cloud points = circle(8000);
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel exponential -mat_fmm_method direct", K.out());
  const Values exact = first_of(circle_eigenvalues(entry_of({"exponential"}, 2), 8000), 21);
  const auto flops = [&](const std::string& options) {
    const double before = logged("MatFMMNearField").flops;
    const Found found(K, LRAComputeEigenpairs, "-lra_solver randomized -lra_rank 21" + options);
    CHECK(relative_error(found.values, exact) < 1e-6);
    double spent = logged("MatFMMNearField").flops - before;
    MPI_Allreduce(MPI_IN_PLACE, &spent, 1, MPI_DOUBLE, MPI_SUM, world());
    return spent;
  };
  CHECK(flops("") < 0.6 * flops(" -lra_iterations 1"));
}

TEST_CASE("an eigenvector within one cell is not missed", "[spectra]") {
  const Cloud apart = cube(8000, 2);
  const Cloud copy = apart.part(77, 78);
  const Cloud points = apart + copy + copy + copy;
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel exponential -mat_fmm_length_scale 1e-4", K.out());
  const Found found(K, LRAComputeEigenpairs, "-lra_solver randomized -lra_rank 8");
  CHECK(found.values[0] == Approx(4).epsilon(1e-5));
}

TEST_CASE("ten power iterations are no worse than two", "[spectra]") {
  const Ring ring(GENERATE(Formula{"gaussian", {0.5}}, Formula{"exponential", {0.1}}));
  const double best = optimal_error(ring.exact, 25);
  for (const Compute compute : {LRAComputeSVD, LRAComputeEigenpairs}) {
    const auto error = [&](const char* count) {
      return Found(ring.K, compute,
                   std::string("-lra_solver randomized -lra_rank 25 -lra_iterations ") + count)
          .error_for(ring.table);
    };
    CHECK(error("10") <= error("2") * (1 + 1e-6));
    CHECK(error("10") <= 1.001 * best);
  }
}

TEST_CASE("a rectangular matrix has the singular values of its Gram matrix", "[spectra]") {
  const Cloud few = cube(40, 2);
  const Cloud many = normal_cloud(700, 2);
  const Entry entry = entry_of({"cauchy"}, 2);
  const Values wide = table_of(entry, few, many);
  Values gram;
  for (int a = 0; a < 40; ++a) {
    for (int b = 0; b < 40; ++b)
      gram.push_back(std::inner_product(&wide[a * 700], &wide[a * 700] + 700, &wide[b * 700], 0.0));
  }
  Values exact = first_of(jacobi_eigenvalues(gram), 6);
  for (double& value : exact) value = std::sqrt(value);
  const bool tall = GENERATE(false, true);
  const Cloud& targets = tall ? many : few;
  const Cloud& sources = tall ? few : many;
  OwnedMat K;
  const bool dense = GENERATE(false, true);
  dense ? create_dense(targets, sources, entry, K.out())
        : create_fmm(targets, sources, "-mat_fmm_kernel cauchy", K.out());
  const Values table = table_of(entry, targets, sources);
  for (const char* solver : {"slepc", "randomized"}) {
    const Found found(K, LRAComputeSVD, std::string("-lra_rank 6 -lra_solver ") + solver);
    CAPTURE(tall, dense, solver, found.values, exact);
    CHECK(relative_error(found.values, exact) < 1e-8);
    CHECK(departure_from_orthonormal(found.right, 6) < 1e-8);
    CHECK(found.error == Approx(found.error_for(table)).epsilon(0.4));
  }
  CHECK(Found(K, LRAComputeSVD, "-lra_accuracy 1e-10").error_for(table) < 1e-10);
  CHECK(Found(K, LRAComputeSVD, "-lra_rank 40").error_for(table) < 1e-13);
  CHECK_THAT(refusal(K, LRAComputeSVD, "-lra_rank 41"), Contains("rank 41"));
  CHECK_THAT(refusal(K, LRAComputeEigenpairs, "-lra_rank 2"), Contains("square"));
}

TEST_CASE("a seed gives the same vectors on any ranks, with the largest entry positive",
          "[spectra]") {
  const Cloud points = cube(900, 2).moved({1, 0.6});
  const auto [compute, options] = GENERATE(table<Compute, std::string>(
      {{LRAComputeEigenpairs, "-lra_rank 6"},
       {LRAComputeEigenpairs, "-lra_rank 6 -lra_solver randomized -lra_iterations 0"},
       {LRAComputeSVD, "-lra_rank 6 -lra_iterations 0"},
       {LRAComputeSVD, "-lra_accuracy 0.03"},
       {LRAComputeSVD, "-lra_rank 6 -lra_solver nystrom"}}));
  const auto find = [&, compute = compute, options = options](MPI_Comm comm, const char* seed) {
    const OnRanks scope(comm);
    OwnedMat K;
    create_fmm(points, points, "-mat_fmm_kernel exponential -mat_fmm_method direct", K.out());
    return Found(K, compute, options + " -lra_seed " + seed).left;
  };
  CAPTURE(options);
  const Values together = find(world(), "5");
  CHECK(relative_error(together, find(MPI_COMM_SELF, "5")) < 1e-7);
  if (options != "-lra_rank 6") CHECK(relative_error(together, find(world(), "6")) > 1e-6);
  for (auto column = together.begin(); column != together.end(); column += 900) {
    const auto [least, greatest] = std::minmax_element(column, column + 900);
    CHECK(*greatest > -*least);
  }
}

TEST_CASE("matrices of too low a rank and of a flat spectrum give orthonormal vectors",
          "[spectra]") {
  const bool flat = GENERATE(false, true);
  const Cloud points = flat ? cube(500, 2).moved({1e6}) : cube(500, 2).moved({0});
  OwnedMat K;
  create_fmm(points, points, "", K.out());
  const Values exact = flat ? Values(4, 1) : Values{500, 0, 0, 0};
  for (const Compute compute : {LRAComputeEigenpairs, LRAComputeSVD}) {
    for (const char* solver : {"slepc", "randomized", "nystrom"}) {
      CAPTURE(flat, solver);
      const Found found(K, compute, std::string("-lra_rank 4 -lra_solver ") + solver);
      CHECK(found.met);
      CHECK(relative_error(found.values, exact) < 1e-12);
      CHECK(departure_from_orthonormal(found.left, 4) < 1e-10);
    }
  }
}

TEST_CASE("blocks go through the block product, at a tenth of the accuracy", "[spectra]") {
  const Cloud points = sphere(4000);
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_length_scale 0.5 -mat_fmm_method smooth", K.out());
  OwnedMat wide;
  create_fmm(points.part(0, 2000), points, "-mat_fmm_method smooth", wide.out());
  call(MatScale(K, 2));
  const auto passes = [](Mat A, Compute compute, const std::string& options) {
    const int before = logged("MatFMMUpward").count + logged("MatMult").count;
    const Found found(A, compute,
                      "-lra_solver randomized -lra_rank 22 -lra_iterations 0 " + options);
    return logged("MatFMMUpward").count + logged("MatMult").count - before;
  };
  // Two blocks of 32 columns and one of 16, against 80 products or more.
  CHECK(passes(K, LRAComputeEigenpairs, "") <= 15);
  CHECK(passes(K, LRAComputeEigenpairs, "-lra_center") <= 15);
  CHECK(passes(wide, LRAComputeSVD, "") <= 15);

  const Found found(K, LRAComputeSVD, "-lra_accuracy 1e-2");
  CHECK(found.rank <= 70);
  CHECK(found.values[0] == Approx(2 * 4000 * (1 - std::exp(-8)) / 8).epsilon(0.02));
  double tolerance = 0;
  call(MatFMMGetTolerance(K, &tolerance));
  CHECK(tolerance == 1e-6);
}

TEST_CASE("what cannot be decomposed is refused, and a miss is told", "[spectra]") {
  const Cloud points = cube(30, 2);
  OwnedMat A;
  create_dense(
      points, points, [](const double* x, const double* y) { return x[0] + y[1]; }, A.out());
  CHECK_THAT(refusal(A, LRAComputeEigenpairs, "-lra_rank 2"), Contains("not symmetric"));
  CHECK_THAT(refusal(A, LRAComputeSVD, ""), Contains("neither a rank nor an accuracy"));
  CHECK_THAT(refusal(A, LRAComputeSVD, "-lra_rank 0"), Contains("rank must be"));
  CHECK_THAT(refusal(A, LRAComputeSVD, "-lra_accuracy 0"), Contains("accuracy must be"));
  CHECK_THAT(refusal(A, LRAComputeSVD, "-lra_accuracy 0.1 -lra_solver slepc"),
             Contains("needs a rank"));
  CHECK_THAT(refusal(A, LRAComputeSVD, "-lra_rank 2 -lra_solver randomised"),
             Contains("randomized"));
  CHECK_THAT(refusal(A, LRAComputeSVD, "-lra_rank 2 -lra_center"), Contains("eigenpairs alone"));
  call(MatScale(A, NAN));
  CHECK_THAT(refusal(A, LRAComputeSVD, "-lra_rank 2"), Contains("NaN"));

  const Cloud many = cube(1500, 2);
  OwnedMat K;
  create_fmm(many, many,
             "-mat_fmm_tol 1e-2 -mat_fmm_order 4 -mat_fmm_method smooth -mat_fmm_error_if_missed",
             K.out());
  CHECK_THAT(refusal(K, LRAComputeSVD, "-lra_accuracy 1e-9"), Contains("too coarse"));
}
