// The methods for any dimension: f3m, skeleton, and the direct sum by matrix products.
#include <numeric>

#include "core/fixture.hpp"

using namespace test;

namespace {

double dot_of(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void check_symmetric(const Matrix& K, int size) {
  const Values v = normal_values(size, 1);
  const Values w = normal_values(size, 2);
  const Values sums = K * w;
  CHECK(std::abs(dot_of(v, sums) - dot_of(w, K * v)) <
        1e-12 * std::sqrt(dot_of(sums, sums) * size));
}

double direct_flops(const Cloud& targets, const Cloud& sources, double operations) {
  return (&targets == &sources ? 0.5 : 1) * targets.size() * sources.size() *
         (operations + 2 * sources.dimension);
}

Settings for_many_products(double tolerance) {
  Settings settings = with(Method::automatic, tolerance);
  settings.products = 10'000;
  settings.storage_megabytes = 0;
  return settings;
}

/// A Gaussian whose width depends on the source. It declares nothing.
double variable_gaussian(int dimension, const double* x, const double* y) {
  double squares = 0;
  for (int d = 0; d < dimension; ++d) squares += (x[d] - y[d]) * (x[d] - y[d]);
  return std::exp(-squares / (0.5 + y[0] * y[0]));
}

}  // namespace

TEST_CASE("direct sums in many dimensions keep every digit", "[dimensions]") {
  const int dimension = GENERATE(10, 50, 784);
  const Cloud base = cube(dimension > 100 ? 90 : 330, dimension).moved({1}, {1e3});
  const Cloud points =
      base + base.moved({1}, {1e-8}) + base.part(0, 9) + base.moved({1e-3}).part(0, 40);
  const Cloud targets = points.part(0, 77).moved({1}, {0.01});
  Values scales = cube(dimension, 1).moved({std::sqrt(dimension)}, {1}).coordinates;
  for (const Formula& formula : {Formula{"gaussian", scales},
                                 {"exponential", {1e-7}},
                                 {"matern", {3}, 0.7},
                                 {"inverse_power", {1}, 1, 1},
                                 {"polynomial", {1e4}}}) {
    CAPTURE(dimension, formula.name);
    CHECK(Matrix(points, points, formula, with(Method::direct)).error(30) < 1e-12);
    CHECK(Matrix(targets, points, formula, with(Method::direct)).error(30) < 1e-12);
  }
}

TEST_CASE("stored values and blocks in many dimensions give the same sums", "[dimensions]") {
  const Cloud points = cube(700, 40);
  Settings storing = with(Method::direct);
  storing.products = 100;
  const Matrix stored(points, points, {"cauchy"}, storing);
  CHECK(stored->report().stored_bytes > 0);
  const Values weights = normal_values(std::size_t{700} * 5, 1);
  const Values last =
      exact_product(entry_of({"cauchy"}, 40), points, points, {weights.end() - 700, weights.end()});
  for (const Values& sums : {stored * weights, Matrix(points, points, {"cauchy"}) * weights})
    CHECK(relative_error({sums.end() - 700, sums.end()}, last) < 1e-13);
}

TEST_CASE("auto takes sparse grids for a smooth kernel in 4 to 7 dimensions", "[dimensions]") {
  const auto [dimension, kernel] =
      GENERATE(table<int, std::string>({{4, "cauchy"}, {5, "gaussian"}, {7, "gaussian"}}));
  const Cloud points = cube(20'000, dimension);
  const Matrix K(points, points, {kernel, {1.2}}, with(Method::automatic, 1e-3));
  CAPTURE(dimension);
  CHECK(K->report().method == Method::f3m);
  CHECK(K.error(100) <= 1e-3);
  CHECK(K.flops() < direct_flops(points, points, 20) / 10);
  check_symmetric(K, points.size());
}

TEST_CASE("f3m drops far boxes, sums small ones, and interpolates those apart", "[dimensions]") {
  const Cloud clusters = cube(4000, 5).moved({0.1}) + cube(4000, 5, 2).moved({0.1}, {30}) +
                         normal_cloud(300, 5).moved({10});
  const Cloud others = cube(5000, 5, 3).moved({0.2}, {29.9});
  for (const Formula& formula : {Formula{"gaussian", {0.3, 0.3, 1, 1, 1}}, {"multiquadric"}}) {
    for (const Cloud* targets : {&clusters, &others}) {
      const Matrix K(*targets, clusters, formula, with(Method::f3m, 1e-5));
      CAPTURE(formula.name, targets->size());
      CHECK(K.error(100) <= 1e-5);
      CHECK(K.flops() < direct_flops(*targets, clusters, 20) / 5);
    }
  }
  const Cloud sheet = cube(20'000, 4).moved({1, 1, 1e-3, 0});
  const Matrix K(sheet, sheet, {"exponential"}, with(Method::f3m, 1e-4));
  CHECK(K.error(100) <= 1e-4);
  CHECK(K.flops() < direct_flops(sheet, sheet, 30) / 5);
  check_symmetric(K, sheet.size());
}

TEST_CASE("an order that is given to f3m stays, and its error is told", "[dimensions]") {
  const Cloud points = cube(3000, 4);
  Settings settings = with(Method::f3m, 1e-8);
  settings.order = 4;
  settings.on_miss = farfield::OnMiss::report;
  const Matrix K(points, points, {"gaussian"}, settings);
  CHECK(K->report().largest_rank == 35);
  CHECK(!K->report().tolerance_met);
  CHECK(K->report().estimated_error == Approx(1.5 * K.error()).epsilon(0.4));
  settings.method = Method::skeleton;
  CHECK_THROWS_WITH(Matrix(points, points, {"gaussian"}, settings), Contains("no order"));
  CHECK_THROWS_WITH(Matrix(cube(9, 8), cube(9, 8), {"gaussian"}, with(Method::f3m)),
                    Contains("not 8"));
}

TEST_CASE("skeletons follow the intrinsic dimension", "[dimensions]") {
  const Cloud points = rotated(cube(9000, 2), 64);
  const Cloud targets = rotated(cube(4000, 2, 2).moved({1.2}), 64);
  for (const Formula& formula :
       {Formula{"gaussian", {0.2}}, {"matern", {0.5}}, {"polynomial", {1}, 1, 3}}) {
    CAPTURE(formula.name);
    const Matrix K(points, points, formula, for_many_products(1e-5));
    CHECK(K->report().method == Method::skeleton);
    CHECK(K.error(40) <= 1e-5);
    CHECK(K.flops() < direct_flops(points, points, 30) / 4);
    check_symmetric(K, points.size());
    CHECK(Matrix(targets, points, formula, with(Method::skeleton, 1e-5)).error(40) <= 1e-5);
  }
}

TEST_CASE("skeletons serve a kernel that is not symmetric, and its transpose", "[dimensions]") {
  const Cloud points = rotated(sphere(4000), 8);
  const auto kernel = farfield::callback_kernel(
      [](int dimension, int m, const double* x, int n, const double* y, double* block) {
        for (int k = 0; k < m * n; ++k)
          block[k] = variable_gaussian(dimension, x + k / n * dimension, y + k % n * dimension);
      });
  const Entry entry = [](const double* x, const double* y) { return variable_gaussian(8, x, y); };
  const Matrix K(points, points, kernel, with(Method::skeleton, 1e-4));
  CHECK(K->report().largest_rank > 0);
  CHECK(K.error(entry, 100) <= 1e-4);
  CHECK(K.transposed_error(entry) <= 1e-4);
}

TEST_CASE("what does not compress is summed exactly", "[dimensions]") {
  const Cloud points = normal_cloud(1500, 30);
  const Matrix K(points, points, {"gaussian", {4}}, with(Method::skeleton, 1e-6));
  CHECK(K->report().largest_rank == 0);
  CHECK(K.error(50) < 1e-12);
  CHECK(Matrix(points, points, {"gaussian", {4}}, for_many_products(1e-6))->report().method ==
        Method::direct);
}

TEST_CASE("skeletons on a surface are small", "[dimensions]") {
  const Cloud points = sphere(30'000);
  const Matrix K(points, points, {"laplace"}, with(Method::skeleton, 1e-6));
  CHECK(K.error(100) <= 1e-6);
  CHECK(K->report().largest_rank < 150);
  CHECK(K.flops() < Matrix(points, points, {"laplace"}, with(Method::uniform, 1e-6)).flops() / 2);
}

TEST_CASE("f3m and skeleton take few points, copies and blocks", "[dimensions]") {
  const Method method = GENERATE(Method::f3m, Method::skeleton);
  for (const Cloud& points : {cube(1, 4), cube(10, 4), cube(900, 4).moved({0}, {2}) + cube(900, 4),
                              cube(1500, 4).moved({1e-3}) + Cloud{4, {1e9, 0, 0, 0}}}) {
    for (const Formula& formula : {Formula{"gaussian"}, {"gaussian", {1e-6}}, {"laplace"}}) {
      CAPTURE(farfield::method_name(method), points.size(), formula.name, formula.length_scales[0]);
      const Matrix K(points, points, formula, with(method, 1e-5));
      CHECK(K.error(50) <= 1e-5);
      const Values weights = normal_values(std::size_t{3} * points.size(), 1);
      const Values sums = K * weights;
      CHECK(relative_error({sums.end() - points.size(), sums.end()},
                           K * Values(weights.end() - points.size(), weights.end())) < 1e-12);
    }
  }
}
