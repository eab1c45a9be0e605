#include <numeric>
#include <random>

#include "core/fixture.hpp"

using namespace test;

namespace {

/// One draw of kernel, points, length scale and tolerance.
void check_random_problem(unsigned seed, int largest, int most_digits) {
  std::mt19937 random(seed);
  const auto pick = [&](int count) { return static_cast<int>(random() % count); };
  const char* names[] = {
      "gaussian", "exponential",  "matern",     "laplace",   "inverse_power",
      "cauchy",   "multiquadric", "thin_plate", "spherical", "inverse_multiquadric"};
  const int dimension = 1 + pick(3);
  const auto draw_cloud = [&](unsigned cloud_seed) {
    const int count = largest / 4 + pick(3 * largest / 4);
    switch (pick(dimension == 1 ? 3 : 4)) {
      case 0:
        return cube(count, dimension, cloud_seed);
      case 1:
        return normal_cloud(count, dimension, cloud_seed);
      case 2:
        return nested(count, dimension, 3, 0.1, cloud_seed);
      default:
        return sphere(count, dimension, cloud_seed);
    }
  };
  const Cloud sources = draw_cloud(seed);
  const Cloud others = draw_cloud(seed + 5000);
  const Cloud& targets = pick(3) == 0 ? others : sources;
  const Formula formula{names[pick(10)], {std::pow(10.0, pick(7) / 2.0 - 2)}};
  const double tolerance = std::pow(10.0, -2 - pick(most_digits - 1));
  const Matrix K(targets, sources, formula, with(Method::uniform, tolerance));
  const double error = K.error(targets.size() > 5000 ? 2000 : 500);
  CAPTURE(seed, dimension, formula.name, formula.length_scales[0], tolerance, K->report().order,
          K->report().estimated_error);
  CHECK(K->report().tolerance_met);
  CHECK(error <= tolerance);
}

}  // namespace

TEST_CASE("the promise holds at every tolerance", "[accuracy]") {
  const int dimension = GENERATE(1, 2, 3);
  const Cloud points = cube(dimension == 3 ? 5000 : 3000, dimension);
  const Formula formula{dimension == 1 ? "cauchy" : "laplace", {dimension == 1 ? 0.01 : 1}};
  for (int digits = 2; digits <= 12; digits += dimension == 3 ? 2 : 1) {
    const double tolerance = std::pow(10.0, -digits);
    const Matrix K(points, points, formula, with(Method::uniform, tolerance, 100));
    const double error = K.error();
    CAPTURE(dimension, tolerance, K->report().order);
    CHECK(K->report().tolerance_met);
    CHECK(error <= tolerance);
    CHECK(K->report().estimated_error / error == Approx(3.2).margin(2.8));
  }
}

TEST_CASE("the promise holds on random problems", "[accuracy]") {
  for (unsigned seed = 0; seed < 30; ++seed) check_random_problem(seed, 5000, 9);
}

TEST_CASE("the promise holds on many larger random problems", "[.sweep]") {
  for (unsigned seed = 100; seed < 300; ++seed) check_random_problem(seed, 30000, 12);
}

TEST_CASE("an order that is too low is never missed silently", "[accuracy]") {
  const Cloud points = cube(5000);
  Settings settings = with(Method::automatic, 1e-8);
  settings.order = GENERATE(1, 3);
  settings.on_miss = farfield::OnMiss::report;
  const Matrix K(points, points, {"laplace"}, settings);
  CHECK_FALSE(K->report().tolerance_met);
  CHECK(K->report().order == *settings.order);
  CHECK(K->report().estimated_error / K.error() == Approx(1.75).margin(1.0));
  settings.on_miss = farfield::OnMiss::error;
  CHECK_THROWS_WITH(Matrix(points, points, {"laplace"}, settings),
                    Contains("the error reached is"));
}

TEST_CASE("auto sums few points directly, and many by the fast method", "[accuracy]") {
  const Cloud few = cube(500);
  const Cloud many = cube(40000);
  CHECK(Matrix(few, few, {"laplace"})->report().method == Method::direct);
  CHECK(Matrix(many, many, {"laplace"})->report().method == Method::uniform);
}

TEST_CASE("the matrix is symmetric to rounding", "[accuracy]") {
  const Cloud points = nested(8000, 3, 3, 0.2);
  const Values x = normal_values(8000, 1);
  const Values y = normal_values(8000, 2);
  const auto dot = [](const Values& a, const Values& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  for (const double tolerance : {1e-2, 1e-6, 1e-9}) {
    const Matrix K(points, points, {"exponential", {0.2}}, with(Method::uniform, tolerance, 60));
    const Values kx = K * x;
    CHECK(std::abs(dot(y, kx) - dot(x, K * y)) < 1e-13 * std::sqrt(dot(y, y) * dot(kx, kx)));
  }
}

TEST_CASE("the same product gives the same bits", "[accuracy]") {
  const Cloud points = normal_cloud(8000);
  const Values weights = normal_values(8000, 1);
  const Settings settings = with(GENERATE(Method::direct, Method::uniform), 1e-4);
  const Matrix K(points, points, {"laplace"}, settings);
  const Values first = K * weights;
  for (int repeat = 0; repeat < 10; ++repeat) CHECK((K * weights == first));
  CHECK((Matrix(points, points, {"laplace"}, settings) * weights == first));
}

TEST_CASE("the cost a point does not grow with the number of points", "[accuracy]") {
  const auto cost = [](int count) {
    const Cloud points = normal_cloud(count, 2);
    return Matrix(points, points, {"laplace"}).flops() / count;
  };
  CHECK(cost(320000) < 1.3 * cost(20000));
}
