#include "farfield/fields.h"

#include <numeric>

#include "petsc/regression_fixture.hpp"
#include "support/spectra.hpp"

using namespace test;

namespace {

/// Whole on every rank, one field after another.
class Fields {
 public:
  Fields(Mat C, const std::string& options) : options_(options) {
    call(GRFCreate(C, grf_.out()));
    call(GRFSetFromOptions(grf_));
  }
  Fields(KRR krr, const Cloud& targets, const std::string& options) : options_(options) {
    call(GRFCreateConditioned(krr, own_part(targets.size()).size(),
                              own_rows(targets.coordinates, targets.dimension), grf_.out()));
    call(GRFSetFromOptions(grf_));
  }

  /// Only the first `rows` of each, if that is given.
  Values draw(int count, int first = 0, int rows = 0) {
    OwnedMat fields;
    PetscInt range[2] = {};
    PetscInt total = 0;
    const double* own = nullptr;
    call(GRFSample(grf_, first, count, fields.out()));
    call(MatGetOwnershipRange(fields, &range[0], &range[1]));
    call(MatGetSize(fields, &total, nullptr));
    const std::size_t kept = rows > 0 ? rows : total;
    Values result(kept * count);
    call(MatDenseGetArrayRead(fields, &own));
    for (int j = 0; j < count; ++j) {
      for (std::size_t i = range[0]; i < std::min<std::size_t>(range[1], kept); ++i)
        result[j * kept + i] = own[j * (range[1] - range[0]) + (i - range[0])];
    }
    call(MatDenseRestoreArrayRead(fields, &own));
    sum_over_ranks(result);
    const char* name = nullptr;
    call(GRFGetPlan(grf_, &name, &rank, nullptr));
    call(GRFGetError(grf_, &error, &met));
    solver = name;
    return result;
  }

  std::string solver;
  PetscInt rank = 0;
  double error = 0;
  PetscBool met = PETSC_FALSE;

 private:
  Options options_;
  farfield::petsc::Owned<GRF, GRFDestroy> grf_;
};

/// The mean of yᵀ C⁻¹ y for each point. It is 1 only if the roughest modes have their variance too.
double whitened_variance(const Values& fields, const Values& covariance, int size) {
  const Elimination inverse(covariance);
  double sum = 0;
  for (auto field = fields.begin(); field != fields.end(); field += size)
    sum +=
        std::inner_product(field, field + size, inverse.solve({field, field + size}).begin(), 0.0);
  return sum / static_cast<double>(fields.size());
}

/// Of each point, about the means.
Values variances_of(const Values& fields, const Values& means) {
  Values result(means.size());
  const auto count = static_cast<double>(fields.size()) / static_cast<double>(means.size());
  for (std::size_t k = 0; k < fields.size(); ++k)
    result[k % means.size()] += std::pow(fields[k] - means[k % means.size()], 2) / count;
  return result;
}

}  // namespace

TEST_CASE("sample covariances converge as in table 7.1 of the thesis", "[fields]") {
  constexpr int rows = 100;
  const Cloud points = sphere(1000);
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_length_scale 0.5", K.out());
  const Cloud some = points.part(0, rows);
  const Values exact = table_of(entry_of({"gaussian", {0.5}}, 3), some, some);
  Fields fields(K, "");
  Values sums(exact.size());
  int done = 0;
  for (const auto& [count, expected] : {std::pair(1000, 0.13), {10'000, 0.04}, {30'000, 0.024}}) {
    for (; done < count; done += 1000) {
      const Values drawn = fields.draw(1000, done, rows);
      add_outer_products(drawn, sums);
    }
    Values covariance = sums;
    for (double& entry : covariance) entry /= count;
    CHECK(relative_error(covariance, exact) == Approx(expected).epsilon(0.25));
  }
  CHECK(fields.solver == "low_rank");
  CHECK(fields.rank <= 70);
  CHECK(fields.error <= 1e-2);
}

TEST_CASE("rough and short fields have their variance in every mode", "[fields]") {
  const Cloud points = cube(600, 2);
  const Formula formula = GENERATE(Formula{"exponential", {1}}, Formula{"gaussian", {0.01}});
  const Entry entry = entry_of(formula, 2);
  const auto [kind, solver] = GENERATE(table<std::string, std::string>(
      {{"fmm", "auto"}, {"fmm", "krylov"}, {"scaled", "krylov"}, {"dense", "krylov"}}));
  CAPTURE(formula.name, kind, solver);
  OwnedMat C;
  Values covariance = table_of(entry, points, points);
  kind == "dense" ? create_dense(points, points, entry, C.out())
                  : create_fmm(points, points,
                               "-mat_fmm_kernel " + formula.name + " -mat_fmm_length_scale " +
                                   std::to_string(formula.length_scales[0]),
                               C.out());
  if (kind == "scaled") {
    call(MatScale(C, 9));
    for (double& value : covariance) value *= 9;
  }
  Fields fields(C, "-grf_accuracy 1e-3 -grf_solver " + solver);
  CHECK(whitened_variance(fields.draw(33), covariance, 600) == Approx(1).margin(0.035));
  CHECK(fields.met);
}

TEST_CASE("a slowly decaying spectrum switches to the Krylov root", "[fields]") {
  const Cloud points = cube(9000, 2);
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel exponential -mat_fmm_length_scale 0.01", K.out());
  Fields fields(K, "");
  const Values drawn = fields.draw(4);
  CHECK(fields.solver == "krylov");
  CHECK(variances_of(drawn, {0})[0] == Approx(1).margin(0.06));
}

TEST_CASE("a kernel with a kink gives rough paths, even where a low rank has their variance",
          "[fields]") {
  constexpr int n = 3000;
  Cloud points{1, Values(n)};
  for (int i = 0; i < n; ++i) *points[i] = 1.0 * i / n;
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel exponential", K.out());
  const Values path = Fields(K, "-grf_accuracy 2e-3").draw(1);
  double squares = 0;
  for (int i = 1; i < n; ++i) squares += std::pow(path[i] - path[i - 1], 2);
  CHECK(squares == Approx(2).epsilon(0.15));
}

TEST_CASE("a far point keeps its variance", "[fields]") {
  const Cloud points = Cloud{2, {30, 30}} + cube(3000, 2);
  OwnedMat K;
  create_fmm(points, points, "", K.out());
  Fields fields(K, "");
  CHECK(variances_of(fields.draw(2000, 0, 1), {0})[0] == Approx(1).margin(0.12));
  CHECK(fields.rank < 30);
}

TEST_CASE("a seed gives the same fields on any ranks and in any parts", "[fields]") {
  const Cloud points = GENERATE(circle(700), cube(700, 2));
  const std::string solver = GENERATE("low_rank", "krylov");
  const auto draw = [&](MPI_Comm comm, const char* seed, int count, int first) {
    const OnRanks scope(comm);
    OwnedMat K;
    create_fmm(points, points,
               "-mat_fmm_kernel matern -mat_fmm_length_scale 0.7 -mat_fmm_method direct", K.out());
    return Fields(K, "-grf_count 3 -grf_solver " + solver + " -grf_seed " + seed)
        .draw(count, first);
  };
  CAPTURE(solver);
  const Values three = draw(world(), "1", 3, 0);
  CHECK(relative_error(draw(MPI_COMM_SELF, "1", 3, 0), three) < 1e-6);
  CHECK(relative_error(draw(world(), "1", 1, 2), {three.begin() + 1400, three.end()}) <
        (solver == "krylov" ? 1e-2 : 1e-12));
  CHECK(relative_error(draw(world(), "2", 3, 0), three) > 0.1);
}

TEST_CASE("conditioned fields have the mean and the variance of the predictions", "[fields]") {
  const bool linear = GENERATE(false, true);
  const auto [kernel, size] =
      GENERATE(table<std::string, int>({{"gaussian", 500}, {"matern", 150}}));
  CAPTURE(linear, kernel);
  const Cloud points = cube(size, 2);
  const Cloud targets = cube(12, 2, 2).moved({1.5}) + points.part(0, 3);
  const Values values = wavy_values(points, 0.1);
  const DenseFit dense(entry_of({kernel, {0.3}}, 2), points, values, {0.01}, linear);
  Regression regression(
      points, values,
      "-mat_fmm_length_scale 0.3 -krr_ridge 0.01 -krr_signal_variance 4 -mat_fmm_kernel " + kernel +
          (linear ? " -krr_trend linear" : ""));
  Fields fields(regression.fit(), targets, "");
  const Values found = variances_of(fields.draw(2000), dense.predictions(targets));
  const Values exact = dense.variances(targets);
  for (int t = 0; t < targets.size(); ++t) CHECK(found[t] == Approx(4 * exact[t]).epsilon(0.13));
  CHECK(fields.met);
}

TEST_CASE("a tiny ridge leaves distant targets their variance", "[fields]") {
  const Cloud points = cube(450, 2);
  const Cloud targets = cube(4, 2, 2).moved({0.1}, {1.3});
  const Values values = wavy_values(points, 0);
  const DenseFit dense(entry_of({"gaussian", {0.4}}, 2), points, values, {1e-7});
  Regression regression(points, values, "-mat_fmm_length_scale 0.4 -krr_ridge 1e-7");
  regression.fit();
  const Values found =
      variances_of(Fields(regression, targets, "").draw(2000), regression.predictions(targets));
  CHECK(relative_error(found, dense.variances(targets)) < 0.1);
}

TEST_CASE("solves give the conditioned fields that a small model's weights give", "[fields]") {
  const Cloud points = cube(1500, 2);
  const Cloud targets = cube(300, 2, 2).moved({1.2});
  Regression regression(points, wavy_values(points, 0.1),
                        "-mat_fmm_length_scale 0.5 -krr_ridge 0.01 -krr_trend linear");
  regression.fit();
  const Values by_solves = Fields(regression, targets, "-grf_solver low_rank -grf_count 1").draw(2);
  const Values by_weights =
      Fields(regression, targets, "-grf_solver low_rank -grf_count 20").draw(2);
  CHECK(relative_error(by_solves, by_weights) < 1e-4);
  CHECK(relative_error(by_solves, by_weights) > 0);
}

TEST_CASE("what is no covariance is refused", "[fields]") {
  const Cloud points = cube(GENERATE(50, 700), 3);
  for (const std::string kernel : {"laplace", "multiquadric"}) {
    OwnedMat K;
    create_fmm(points, points, "-mat_fmm_kernel " + kernel, K.out());
    for (const char* options : {"", "-grf_solver krylov"})
      CHECK_THAT(message_of([&] { return Fields(K, options).draw(1).empty(); }),
                 Contains("positive semi-definite"));
  }
}

TEST_CASE("a large variance does not swamp the small ones", "[fields]") {
  const Cloud points = Cloud{1, {0.5, 0.501}} + cube(298, 1);
  const Entry correlation = entry_of({"gaussian", {0.2}}, 1);
  const auto deviation = [&](const double* x) { return *x == *points[299] ? 5e5 : 1; };
  OwnedMat C;
  create_dense(
      points, points,
      [&](const double* x, const double* y) {
        return deviation(x) * correlation(x, y) * deviation(y);
      },
      C.out());
  Fields fields(C, "-grf_accuracy 1e-4");
  const Values drawn = fields.draw(2000, 0, 2);
  CHECK(fields.met);
  // White noise shows most in the difference between two points that are close.
  double squares = 0;
  for (int j = 0; j < 2000; ++j) squares += std::pow(drawn[2 * j] - drawn[2 * j + 1], 2) / 2000;
  CHECK(squares == Approx(2 - 2 * correlation(points[0], points[1])).epsilon(0.1));
}

TEST_CASE("a circulant root gives the covariance on a grid with gaps, on any ranks", "[fields]") {
  const auto counts = GENERATE(std::vector{60}, std::vector{9, 7}, std::vector{5, 3, 4});
  const Cloud points = shuffled(regular_grid(counts), 1).part(0, 45).moved({0.1});
  // The second is so long that its torus has to grow.
  const Formula formula = GENERATE(Formula{"exponential", {0.15}}, Formula{"matern", {0.3}});
  CAPTURE(counts, formula.name);
  const Values exact = table_of(entry_of(formula, points.dimension), points, points);
  const auto draw = [&](int count) {
    OwnedMat K;
    create_fmm(points, points,
               "-mat_fmm_kernel " + formula.name + " -mat_fmm_length_scale " +
                   std::to_string(formula.length_scales[0]),
               K.out());
    Fields fields(K, "-grf_solver circulant");
    Values drawn = fields.draw(count);
    CHECK(fields.solver == "circulant");
    CHECK(fields.met);
    return drawn;
  };
  constexpr int count = 400;
  const Values drawn = draw(count);
  Values covariance(exact.size());
  add_outer_products(drawn, covariance);
  for (double& entry : covariance) entry /= count;
  // That of a sample of this size is about the root of (1 + trace² / squares) / count.
  const double squares = std::inner_product(exact.begin(), exact.end(), exact.begin(), 0.0);
  CHECK(relative_error(covariance, exact) < 1.6 * std::sqrt((1 + 45.0 * 45 / squares) / count));
  if (formula.name == "exponential")
    CHECK(whitened_variance(drawn, exact, 45) == Approx(1).margin(0.04));
  const OnRanks one(MPI_COMM_SELF);
  CHECK(relative_error(draw(2), {drawn.begin(), drawn.begin() + 90}) < 1e-6);
}

TEST_CASE("auto takes a circulant root only where that is accurate", "[fields]") {
  const Cloud grid = regular_grid({70, 60}).moved({0.01});
  const auto solver_for = [](const Cloud& points, const std::string& kernel,
                             const std::string& options = "") {
    OwnedMat K;
    create_fmm(points, points, kernel, K.out());
    Fields fields(K, options);
    fields.draw(1);
    CHECK(fields.met);
    return fields.solver;
  };
  CHECK(solver_for(grid, "-mat_fmm_kernel exponential -mat_fmm_length_scale 0.1") == "circulant");
  CHECK(solver_for(grid, "-mat_fmm_length_scale 5", "-grf_accuracy 1e-5") == "low_rank");
  CHECK(
      solver_for(grid, "-mat_fmm_kernel exponential -mat_fmm_length_scale 0.1 -mat_fmm_shift 1") ==
      "krylov");
  CHECK_THROWS_WITH(solver_for(cube(500, 2), "", "-grf_solver circulant"),
                    Contains("regular grid"));
}
