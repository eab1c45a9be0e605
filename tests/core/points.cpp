// Point sets that break fast multipole codes.
#include <algorithm>
#include <numeric>
#include <random>

#include "core/fixture.hpp"

using namespace test;

namespace {

const Settings fast = with(Method::uniform);

/// Flops a point of a million-like, even cloud at the default tolerance are about 80,000.
void check_right_and_linear(const Cloud& points, const Formula& formula) {
  CAPTURE(formula.name);
  const Matrix K(points, points, formula, fast);
  CHECK(K.error(150) <= 1e-6);
  CHECK(K.flops() / points.size() < 3e5);
}

}  // namespace

TEST_CASE("a few points, or none", "[points]") {
  const Method method = GENERATE(Method::automatic, Method::direct, Method::uniform);
  for (const int n : {0, 1, 2, 10}) {
    const Cloud sources = cube(n);
    CHECK(Matrix(sources, sources, {"laplace"}, with(method)).error() < 1e-14);
    for (const int m : {0, 1, 2, 10}) {
      CAPTURE(m, n);
      CHECK(Matrix(cube(m, 3, 2), sources, {"gaussian"}, with(method)).error() < 1e-14);
    }
  }
}

TEST_CASE("50,000 copies of one point among 50,000 others", "[points]") {
  const Cloud points = cube(50000) + cube(50000).moved({0}, {0.3});
  check_right_and_linear(points, {"laplace"});
  const Matrix K(points, points, {"exponential"}, fast);
  CHECK(K.error(100) <= 1e-6);
  CHECK(K->report().levels < 12);
}

TEST_CASE("nothing but copies of a few points", "[points]") {
  Cloud points = cube(0);
  for (int copy = 0; copy < 1000; ++copy) points = points + cube(GENERATE(1, 7));
  check_right_and_linear(points, {"laplace"});
  check_right_and_linear(points, {"gaussian"});
  CHECK(Matrix(points.moved({1}), points, {"matern"}, fast).error() <= 1e-6);
}

TEST_CASE("lines, planes and a box a million times longer than wide", "[points]") {
  Cloud slanted = cube(20000);
  for (int i = 0; i < slanted.size(); ++i) slanted[i][2] = 0.3 * slanted[i][0] - slanted[i][1];
  for (const Cloud& points : {cube(20000).moved({1, 0, 0}, {0, 0.37, -5}), slanted,
                              cube(20000).moved({1, 1, 0}), cube(20000).moved({1e6, 1, 1})}) {
    check_right_and_linear(points, {"laplace"});
    check_right_and_linear(points, {"matern", {0.2}});
  }
}

TEST_CASE("a regular grid with points on centres, faces and nodes", "[points]") {
  Cloud grid = cube(0);
  for (int i = 0; i < 33 * 33 * 33; ++i) {
    for (const int step : {i % 33, i / 33 % 33, i / (33 * 33)})
      grid.coordinates.push_back(step / 32.0);
  }
  Settings settings = fast;
  settings.order = 9;  // its nodes are the eighths of a box
  CHECK(Matrix(grid, grid, {"laplace"}, settings).error() <= 1e-6);
  check_right_and_linear(grid, {"laplace"});
}

TEST_CASE("map coordinates do as well as the same points at the origin", "[points]") {
  const Cloud map = cube(20000, 2).moved({100}, {5e5, 4e6});
  const Cloud origin = map.moved({1}, {-5e5, -4e6});
  for (const Formula& formula : {Formula{"laplace"}, Formula{"matern", {3.3}}}) {
    const Settings tight = with(Method::uniform, 1e-11);
    const Matrix K(map, map, formula, tight);
    CHECK(K.error() <= 1e-11);
    CHECK(K.flops() < 1.3 * Matrix(origin, origin, formula, tight).flops());
  }
}

TEST_CASE("pairs 1e-8 apart keep their distance", "[points]") {
  const int dimension = GENERATE(3, 50);
  const Cloud base = cube(dimension == 3 ? 3000 : 300, dimension);
  const Cloud points = base + base.moved({1}, {1e-8 / std::sqrt(dimension)});
  for (const Formula& formula : {Formula{"exponential", {3e-8}}, Formula{"matern", {3e-8}, 0.7},
                                 Formula{"exponential", {0.3}}}) {
    const Settings settings = with(Method::automatic, 1e-10, 200);
    CHECK(Matrix(points, points, formula, settings).error(50) <= 1e-10);
  }
}

TEST_CASE("a tight cluster and one point 1e9 away", "[points]") {
  const Cloud lone{3, {1e9, -1e9, 3e8}};
  const Cloud origin{3, {0, 0, 0}};
  for (const Cloud& points :
       {cube(40000).moved({1e-3}) + lone, cube(40000).moved({1e-4}, {1e9}) + origin}) {
    check_right_and_linear(points, {"laplace"});
    check_right_and_linear(points, {"multiquadric", {1e-4}});
  }
}

TEST_CASE("clusters within clusters", "[points]") {
  const int dimension = GENERATE(1, 2, 3);
  check_right_and_linear(nested(40000, dimension, 7, 0.02), {"laplace"});
  check_right_and_linear(nested(40000, dimension, 7, 0.02), {"exponential", {0.01}});
}

TEST_CASE("targets far from all sources", "[points]") {
  const Cloud sources = cube(8000);
  for (const double distance : {3.0, 1e6}) {
    const Cloud targets = cube(5000, 3, 2).moved({1}, {distance, 0, 0});
    for (const char* name : {"laplace", "gaussian", "thin_plate"}) {
      CAPTURE(distance, name);
      CHECK(Matrix(targets, sources, {name}, fast).error() <= 1e-6);
    }
  }
}

TEST_CASE("10 targets and a million sources, and the reverse", "[points]") {
  const Settings settings = with(GENERATE(Method::automatic, Method::uniform), 1e-4);
  const Cloud many = cube(1000000);
  const Cloud few = cube(10, 3, 2);
  CHECK(Matrix(few, many, {"laplace"}, settings).error() <= 1e-4);
  CHECK(Matrix(many, few, {"laplace"}, settings).error(5000) <= 1e-4);
}

TEST_CASE("extreme length scales are right, and cost no more", "[points]") {
  const Cloud points = cube(20000);
  const std::string name = GENERATE("gaussian", "matern");
  const double usual = Matrix(points, points, {name, {0.1}}, fast).flops();
  for (const double scale : {1e-6, 1e6}) {
    const Matrix K(points, points, {name, {scale}}, fast);
    CHECK(K.error(100) <= 1e-6);
    CHECK(K.flops() <= usual);
  }
}

TEST_CASE("shuffled points give the same values", "[points]") {
  const Cloud points = normal_cloud(10000);
  const Values weights = normal_values(10000, 3);
  std::vector<int> order(10000);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(5));
  const auto shuffled = [&](const Values& values, int width) {
    Values result;
    for (const int i : order)
      result.insert(result.end(), &values[i * width], &values[i * width] + width);
    return result;
  };
  const Cloud mixed{3, shuffled(points.coordinates, 3)};
  CHECK(relative_error(Matrix(mixed, mixed, {"laplace"}, fast) * shuffled(weights, 1),
                       shuffled(Matrix(points, points, {"laplace"}, fast) * weights, 1)) <= 1e-6);
}
