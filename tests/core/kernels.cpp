#include "core/fixture.hpp"

using namespace test;

namespace {

const std::vector<Formula> every_kernel{{"gaussian", {0.3}},
                                        {"exponential", {0.3}},
                                        {"matern", {0.3}, 1.5},
                                        {"laplace"},
                                        {"laplace", {0.7}},
                                        {"inverse_power", {1}, 1, 2},
                                        {"inverse_power", {2}, 1, 0.5},
                                        {"multiquadric", {0.3}},
                                        {"inverse_multiquadric", {0.3}},
                                        {"cauchy", {0.3}},
                                        {"thin_plate", {0.5}},
                                        {"spherical", {2}}};

}  // namespace

TEST_CASE("direct gives every kernel's exact sum in any dimension", "[kernels]") {
  const int dimension = GENERATE(1, 2, 3, 4, 11);
  std::vector<Formula> formulas = every_kernel;
  formulas.insert(formulas.end(), {{"polynomial", {1}, 1, 3, 2.5, 0.5},
                                   {"polynomial", {0.3}, 1, 1, 1, 0},
                                   {"spherical", {0.5}},
                                   {"inverse_power", {1}, 1, 5},
                                   {"matern", {0.3}, 2.5},
                                   {"matern", {0.3}, 0.8},
                                   {"matern", {0.3}, HUGE_VAL}});
  const Cloud sources = cube(301, dimension);
  const Cloud targets = cube(37, dimension, 2);
  for (const Formula& formula : formulas) {
    CAPTURE(formula.name, formula.nu, formula.power, dimension);
    CHECK(Matrix(sources, sources, formula, with(Method::direct)).error(40) < 1e-13);
    CHECK(Matrix(targets, sources, formula, with(Method::direct)).error() < 1e-13);
  }
}

TEST_CASE("the methods with a near field keep the tolerance for every kernel", "[kernels]") {
  const int dimension = GENERATE(1, 2, 3);
  const Method method = GENERATE(Method::uniform, Method::chebyshev);
  const Cloud points = cube(3000, dimension);
  for (const Formula& formula : every_kernel) {
    CAPTURE(formula.name, dimension);
    const Matrix K(points, points, formula, with(method, 1e-4, 40));
    CHECK(K->report().levels >= 4);
    CHECK(K.error() <= 1e-4);
  }
}

TEST_CASE("Matern is right entry by entry for any smoothness", "[kernels]") {
  const double nu =
      GENERATE(0.01, 0.2, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.5, 12.3, 39.0, 41.0, 150.0);
  const Cloud origin{1, {0.0}};
  Cloud distances{1, {0.0}};
  for (int k = 0; k < 600; ++k) distances.coordinates.push_back(1e-12 * std::pow(1.052, k));
  const Formula formula{"matern", {1}, nu};
  const Values values = Matrix(distances, origin, formula) * Values{1.0};
  const Entry exact = entry_of(formula, 1);
  double worst = 0;
  for (int i = 0; i < distances.size(); ++i) {
    worst = std::max(worst, std::abs(values[i] / exact(distances[i], origin[0]) - 1));
  }
  CAPTURE(nu);
  CHECK(worst < 2e-13);
}

TEST_CASE("the exponential is right to the last bits over its whole range", "[kernels]") {
  const Cloud origin{1, {0.0}};
  const Cloud distances = cube(5000, 1).moved({699}) + Cloud{1, {0, 1e-300, 750, 1e12, 1e100}};
  const Values values = Matrix(distances, origin, {"exponential"}) * Values{1.0};
  for (int i = 0; i < distances.size(); ++i) {
    const double r = distances[i][0];  // its own rounding counts r times over
    REQUIRE(std::abs(values[i] - std::exp(-r)) <= (6e-16 + 5e-16 * r) * std::exp(-r));
  }
}

TEST_CASE("Matern tends to the Gaussian as 1/nu", "[kernels]") {
  const Cloud points = cube(50).moved({3});
  for (const double nu : {1e4, 1e8, 1e12, 1e17}) {
    const double gap = Matrix(points, points, {"matern", {1}, nu}).error(entry_of({"gaussian"}, 3));
    CHECK(gap < 1 / nu + 1e-14);
    CHECK(gap > 0.01 / nu);
  }
}

TEST_CASE("tabulated Matern keeps the tolerance in the fast method", "[kernels]") {
  const Cloud points = cube(3000, 2);
  CHECK(Matrix(points, points, {"matern", {0.1}, 0.8}, with(Method::uniform, 1e-8)).error(40) <=
        1e-8);
}

TEST_CASE("each dimension may have its own length scale", "[kernels]") {
  const Cloud points = cube(6000).moved({100, 1, 0.01});
  for (const char* name : {"laplace", "matern", "polynomial"}) {
    CAPTURE(name);
    CHECK(Matrix(points, points, {name, {30, 0.7, 0.004}}, with(Method::automatic, 1e-6, 40))
              .error() <= 1e-6);
  }
}

TEST_CASE("spherical is right, or the error reached is reported", "[kernels]") {
  const Cloud points = cube(10000, 2);
  const Formula formula{"spherical", {0.3}};
  const Matrix free(points, points, formula, with(Method::automatic, 1e-9));
  CHECK(free->report().tolerance_met);
  CHECK(free.error() <= 1e-9);

  Settings settings = with(Method::uniform, 1e-9, 40);
  settings.on_miss = farfield::OnMiss::report;
  const Matrix held(points, points, formula, settings);
  CHECK_FALSE(held->report().tolerance_met);
  CHECK(held->report().estimated_error / held.error() == Approx(1.75).margin(1.0));
}

TEST_CASE("the diagonal and the columns are exact", "[kernels]") {
  const Cloud targets = cube(21, 2);
  const Cloud sources = cube(30, 2, 5);
  const Formula formula{"cauchy", {0.4}};
  const Entry entry = entry_of(formula, 2);
  const Matrix K(targets, sources, formula);
  const Part own = own_part(21);
  const int count = own.size();
  Values diagonal(count);
  Values columns(2UL * count);
  K->diagonal(HostView<double*>(diagonal.data(), count));
  K->columns(28, HostView<double**>(columns.data(), count, 2));
  for (int k = 0; k < count; ++k) {
    const int i = own.first + k;
    CHECK(diagonal[k] == Approx(entry(targets[i], sources[i])).epsilon(1e-14));
    CHECK(columns[count + k] == Approx(entry(targets[i], sources[29])).epsilon(1e-14));
  }
  CHECK_THROWS_WITH(K->columns(29, HostView<double**>(columns.data(), count, 2)),
                    Contains("no 2 columns"));
}
