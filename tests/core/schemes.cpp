// What each scheme, and the choice among them, is there for.
#include <numeric>

#include "core/fixture.hpp"

using namespace test;

TEST_CASE("chebyshev reaches 1e-12", "[schemes]") {
  const int dimension = GENERATE(1, 2, 3);
  // Two sheets, so that three dimensions need few operators.
  const Cloud sheet = cube(1000, dimension).moved(dimension == 3 ? Values{1, 0.2, 0.2} : Values{1});
  const Matrix K(sheet, sheet, {dimension == 1 ? "cauchy" : "laplace", {0.05}},
                 with(Method::chebyshev, 1e-12, 100));
  CHECK(K->report().levels >= 3);
  CHECK(K->report().tolerance_met);
  CHECK(K.error() <= 1e-12);
}

TEST_CASE("smooth has no near field, and its depth follows the length scale", "[schemes]") {
  const Cloud points = cube(20000, 2);
  const std::string name = GENERATE("gaussian", "cauchy", "multiquadric");
  int previous = -1;
  for (const double scale : {10.0, 0.3, 0.04}) {
    CAPTURE(name, scale);
    const Matrix K(points, points, {name, {scale}}, with(Method::smooth, 1e-6, 16));
    CHECK(K.error(100) <= 1e-6);
    CHECK(K->report().smooth_level >= previous);
    previous = K->report().smooth_level;
    CHECK(K.flops() / points.size() < 2e4);
  }
  CHECK(previous >= 2);
  Settings global = with(Method::smooth);
  global.smooth_level = 0;
  const Matrix K(points, points, {name}, global);
  CHECK(K->report().smooth_level == 0);
  CHECK(K.error(100) <= 1e-6);
  CHECK_THROWS_WITH(Matrix(points, points, {"laplace"}, with(Method::smooth)),
                    Contains("smooth at the origin"));
}

TEST_CASE("the Gaussian transfers by dimension, with orders that rise toward the root",
          "[schemes]") {
  const Cloud points = cube(60000);
  const double tolerance = GENERATE(1e-3, 1e-7, 1e-11);
  const Matrix K(points, points, {"gaussian", {0.1, 0.15, 0.2}}, with(Method::smooth, tolerance));
  CHECK(K->report().top_order > K->report().order);
  CHECK(K.error(100) <= tolerance);
}

TEST_CASE("a polynomial kernel takes one global grid", "[schemes]") {
  const Cloud points = cube(20000).moved({2}, {-1});
  const Matrix K(points, points, {"polynomial", {1}, 1, 3}, with(Method::automatic, 1e-12));
  CHECK(K->report().smooth_level == 0);
  CHECK(K->report().order == 4);
  CHECK(K.error(100) <= 1e-12);
}

TEST_CASE("boxes beyond a kernel's reach are dropped, unless they are all there is", "[schemes]") {
  const Cloud points = cube(20000, 2);
  const Formula formula{"matern", {0.002}};
  const Matrix K(points, points, formula);
  CHECK(K->report().dropped_level >= 4);
  CHECK(K.error() <= 1e-6);
  CHECK(Matrix(points.moved({1}, {1.1, 0}), points, formula).error(2000) <= 1e-6);
}

TEST_CASE("single precision serves loose tolerances, at any scale of weights and kernel",
          "[schemes]") {
  const Cloud points = cube(8000).moved({GENERATE(1.0, 1e60)});
  const Matrix K(points, points, {"laplace"}, with(Method::uniform, 1e-3, 50));
  CHECK(K->report().single_precision);
  CHECK(K.error() <= 1e-3);
  const Values usual = K * Values(8000, 1.0);
  for (const double weight : {0x1p-500, 0x1p500}) {
    Values sums = K * Values(8000, weight);
    for (double& sum : sums) sum /= weight;
    CHECK((sums == usual));
  }
  CHECK_FALSE(
      Matrix(points, points, {"laplace"}, with(Method::uniform, 1e-7))->report().single_precision);
  Settings forced = with(Method::uniform, 1e-9, 200);
  forced.precision = farfield::Precision::single;
  forced.order = 12;
  forced.on_miss = farfield::OnMiss::report;
  CHECK_FALSE(Matrix(points, points, {"laplace"}, forced)->report().tolerance_met);
}

TEST_CASE("single precision keeps close pairs, and gives way beyond its range", "[schemes]") {
  const Cloud apart = cube(1500);
  const Cloud twins = apart + apart.moved({1}, {1e-9, 0, 1e-10}) + apart.part(0, 100);
  const Cloud others = apart.moved({1}, {0, 1e-11, 0});
  const Cloud speck = apart + apart.moved({1e-20});
  const Settings loose = with(Method::uniform, 1e-4, 40);
  const Matrix K(twins, twins, {"laplace"}, loose);
  CHECK(K->report().single_precision);
  CHECK(K.error(3100) <= 1e-6);
  CHECK(Matrix(others, twins, {"laplace"}, loose).error(1500) <= 1e-6);
  CHECK(Matrix(twins, twins, {"inverse_power", {1}, 1, 6}, loose).error(3100) <= 1e-6);
  CHECK(Matrix(speck, speck, {"laplace"}, loose).error() <= 1e-4);
  CHECK(Matrix(apart, apart, {"spherical", {1e-45}}, loose).error() <= 1e-6);
  CHECK(std::isfinite((Matrix(apart, apart, {"gaussian"}, loose) * Values(1500, 1e300))[0]));
}

TEST_CASE("the default tolerance takes kernel values in floats, at any scale", "[schemes]") {
  // Past the range of floats, the values are computed again in doubles.
  const double size = GENERATE(1.0, 1e-25, 1e25);
  const Cloud points = (cube(1500) + cube(200).moved({1e-6}, {0.5})).moved({size});
  const Formula formula{"inverse_power"};
  const Settings one_leaf = with(Method::uniform, 1e-6, 5000);
  const Matrix K(points, points, formula, one_leaf);
  const double error = K.error(points.size());
  CHECK(error < 2e-7);
  CHECK(K->report().float_values);
  CHECK_FALSE(K->report().single_precision);
  const Values weights = normal_values(std::size_t{3} * points.size(), 1);
  const Values block = K * weights;
  const Values last = K * Values(weights.end() - points.size(), weights.end());
  CHECK(relative_error({block.end() - points.size(), block.end()}, last) < 1e-14);
  CHECK(Matrix(points, points, formula, in_double(one_leaf)).error(points.size()) < 1e-8);
}

TEST_CASE("the order of uniform falls toward the leaves, unless it is given", "[schemes]") {
  const int dimension = GENERATE(2, 3);
  const Cloud points = cube(30000, dimension);
  Settings settings = with(Method::uniform, 1e-6);
  const Matrix graded(points, points, {"matern", {0.5}}, settings);
  CHECK(graded->report().top_order > graded->report().order);
  CHECK(graded.error(100) <= 1e-6);
  settings.order = graded->report().top_order;
  const Matrix even(points, points, {"matern", {0.5}}, settings);
  CHECK(even->report().order == even->report().top_order);
  CHECK(graded.flops() < even.flops());
}

TEST_CASE("every scheme gives a symmetric matrix", "[schemes]") {
  const Cloud points = nested(3000, 3, 2, 0.2);
  const Values x = normal_values(3000, 1);
  const Values y = normal_values(3000, 2);
  const auto dot = [](const Values& a, const Values& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const std::pair<Formula, Method> cases[] = {{{"matern", {0.2}}, Method::uniform},
                                              {{"matern", {0.2}}, Method::chebyshev},
                                              {{"matern", {0.2, 0.3, 0.5}}, Method::chebyshev},
                                              {{"cauchy", {0.1}}, Method::smooth},
                                              {{"gaussian", {0.04}}, Method::smooth}};
  for (const auto& [formula, method] : cases) {
    CAPTURE(formula.name);
    const Matrix K(points, points, formula, in_double(with(method, 1e-3, 40)));
    const Values kx = K * x;
    CHECK(std::abs(dot(y, kx) - dot(x, K * y)) < 1e-13 * std::sqrt(dot(y, y) * dot(kx, kx)));
  }
}

TEST_CASE("one product does not earn a set-up that many do", "[schemes]") {
  const Cloud points = cube(9000);
  Settings settings = with(Method::automatic, 1e-4);
  settings.products = 1;
  CHECK(Matrix(points, points, {"laplace"}, settings)->report().method == Method::direct);
  settings.products = 1000;
  CHECK(Matrix(points, points, {"laplace"}, settings)->report().method == Method::uniform);
}
