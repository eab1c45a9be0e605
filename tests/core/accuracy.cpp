#include <numeric>

#include "core/fixture.hpp"

using namespace test;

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

TEST_CASE("an order that is too low is never missed silently", "[accuracy]") {
  const Cloud points = cube(5000);
  Settings settings = with(Method::automatic, 1e-8);
  settings.order = GENERATE(1, 3);
  settings.method = GENERATE(Method::automatic, Method::chebyshev);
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
  CHECK(Matrix(many, many, {"laplace"})->report().method == Method::split);
}

TEST_CASE("the matrix is symmetric to rounding", "[accuracy]") {
  const Cloud points = nested(8000, 3, 3, 0.2);
  const Values x = normal_values(8000, 1);
  const Values y = normal_values(8000, 2);
  const auto dot = [](const Values& a, const Values& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  for (const double tolerance : {1e-2, 1e-6, 1e-9}) {
    const Matrix K(points, points, {"exponential", {0.2}},
                   in_double(with(Method::uniform, tolerance, 60)));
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
