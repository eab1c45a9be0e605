// The method `split`: its parts alone, and its products against exact sums.
#include <numeric>

#include "core/fixture.hpp"
#include "farfield/functor.hpp"
#include "methods/lattice/line_transform.hpp"
#include "methods/split/spline.hpp"

using namespace test;

namespace {

double scalar_product(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Half of the points fill the cube, and the rest two specks within it.
Cloud with_specks(int count, int dimension) {
  return cube(count / 2, dimension) + normal_cloud(count / 4, dimension, 2).moved({1e-3}, {0.3}) +
         cube(count / 4, dimension, 3).moved({1e-4}, {0.8});
}

}  // namespace

TEST_CASE("a spline's weights sum to 1, and have the mean and the variance of its order",
          "[split]") {
  for (int order = 4; order <= 16; order += 2) {
    const Values pieces = farfield::split::spline_pieces(order, order);
    for (const double place : {-0.5, -0.2, 0.0, 0.37}) {
      Values moments(3);
      for (int node = 0; node < order; ++node) {
        double weight = 0;
        for (int power = order - 1; power >= 0; --power)
          weight = weight * place + pieces[power * order + node];
        for (int k = 0; k < 3; ++k)
          moments[k] += weight * std::pow(node - (order - 1) / 2.0 - place, k);
      }
      CAPTURE(order, place);
      CHECK(relative_error(moments, {1, 0, order / 12.0}) < 1e-14);
    }
  }
}

TEST_CASE("a device's transform of a line is the Fourier sum", "[split]") {
  using Complex = std::complex<double>;
  for (const int period : {1, 16, 28, 100}) {
    const int count = (period + 1) / 2;
    const Values given = normal_values(std::size_t{2} * period, period);
    Values exact;
    for (int k = 0; k < period; ++k) {
      Complex sum;
      for (std::size_t j = 0; j < std::size_t(count); ++j)
        sum += Complex(given[2 * j], given[2 * j + 1]) *
               std::polar(1.0, -2 * M_PI * static_cast<double>(j * k % period) / period);
      exact.insert(exact.end(), {sum.real(), sum.imag()});
    }
    const auto line = farfield::to_device("line", given);
    farfield::lattice::LineTransform(period).forward({}, 1, {line.data(), 1, 0, 0, 1}, count);
    const auto result = farfield::to_host(line);
    CHECK(relative_error({result.data(), result.data() + result.size()}, exact) < 1e-14);
  }
}

TEST_CASE("split keeps the tolerance for singular, kinked and growing kernels", "[split]") {
  const int dimension = GENERATE(1, 2, 3);
  const auto [formula, tolerance] = GENERATE(
      std::pair{Formula{"laplace"}, 1e-3}, std::pair{Formula{"laplace"}, 1e-11},
      std::pair{Formula{"exponential", {0.2}}, 1e-6}, std::pair{Formula{"thin_plate"}, 1e-8},
      std::pair{Formula{"matern", {0.1}, 0.8}, 1e-5});
  CAPTURE(dimension, formula.name, tolerance);
  const Cloud points = cube(2500, dimension);
  const Matrix K(points, points, formula, with(Method::split, tolerance));
  CHECK(K->report().method == Method::split);
  CHECK(K->report().tolerance_met);
  CHECK(K.error(formula.name == "matern" ? 40 : 300) <= tolerance);
}

TEST_CASE("split takes two point sets, unequal scales and blocks of columns", "[split]") {
  const Cloud sources = cube(3000).moved({1, 4, 0.2}, {1e6, 0, -3});
  const Cloud targets = normal_cloud(700, 3, 2).moved({0.3}, {1e6, 1, -3});
  const Formula formula{"exponential", {0.3, 2, 0.1}};
  const Matrix K(targets, sources, formula, with(Method::split));
  CHECK(K.error() <= 1e-6);
  CHECK(K.transposed_error(entry_of(formula, 3)) <= 1e-6);
  constexpr int columns = 19;
  const Values weights = normal_values(std::size_t{columns} * sources.size(), 1);
  const Values block = K * weights;
  CHECK(relative_error({block.end() - targets.size(), block.end()},
                       K * Values(weights.end() - sources.size(), weights.end())) < 1e-14);
}

TEST_CASE("with float values, split is linear, symmetric and the same on any ranks", "[split]") {
  const Cloud points = GENERATE(cube(6000), with_specks(20000, 2));
  const Formula formula{"inverse_power", {1}, 1.5, 1};
  const Matrix K(points, points, formula, with(Method::split));
  CHECK(K->report().float_values == farfield::detail::mutual_sums);
  const Values u = normal_values(points.size(), 1);
  const Values v = normal_values(points.size(), 2);
  const Values Ku = K * u;
  const Values Kv = K * v;
  CHECK(std::abs(scalar_product(v, Ku) - scalar_product(u, Kv)) <
        1e-13 * std::sqrt(scalar_product(Ku, Ku) * scalar_product(v, v)));
  const auto combined = [](Values a, const Values& b) {
    for (std::size_t k = 0; k < a.size(); ++k) a[k] += 3 * b[k];
    return a;
  };
  CHECK(relative_error(K * combined(u, v), combined(Ku, Kv)) < 1e-13);
  const OnRanks alone(MPI_COMM_SELF);
  CHECK(relative_error(Matrix(points, points, formula, with(Method::split)) * u, Ku) < 1e-12);
}

TEST_CASE("split gives crowds finer grids, and so keeps their pairs few", "[split]") {
  const int dimension = GENERATE(2, 3);
  const Cloud sources = with_specks(40000, dimension);
  const bool one_set = GENERATE(true, false);
  const Cloud others = sources.moved({1}, {1e-6});
  const Cloud& targets = one_set ? sources : others;
  const Matrix K(targets, sources, {"laplace"}, with(Method::split, 1e-5));
  CAPTURE(dimension, one_set);
  CHECK(K->report().levels > 1);
  CHECK((K.error(100) <= 1e-5 || K.error(targets.size()) <= 1e-5));
  // A pair takes at least 20 flops, and each speck has 5e7 pairs.
  CHECK(K.flops(1, "near_field") < 1e9);
}

TEST_CASE("split serves copies, very close pairs, flat sets and a single point", "[split]") {
  const Cloud some = cube(1500);
  const Cloud points = GENERATE_COPY(some + some.part(0, 50) + cube(3000).moved({0}, {0.4}),
                                     some + some.part(0, 50).moved({1}, {1e-11}),
                                     some.moved({1, 0, 1}), some.moved({0, 0, 1}),
                                     some.moved({0}, {2}), some.part(0, 1), some.moved({1e-40}));
  for (const Formula& formula : {Formula{"laplace"}, Formula{"exponential"}}) {
    CAPTURE(points.size(), points[0][0], points[0][1], formula.name);
    const Matrix K(points, points, formula, with(Method::split));
    const Values weights = normal_values(points.size(), 1);
    CHECK(relative_error(K * weights,
                         exact_product(entry_of(formula, 3), points, points, weights)) <= 1e-6);
  }
}

TEST_CASE("split keeps its plan for moved points and a close length scale", "[split]") {
  const Cloud points = cube(5000, 2);
  const Settings settings = with(Method::split, 1e-5);
  const Matrix before(points, points, {"exponential", {0.3}}, settings);
  const Cloud moved = points.moved({1.002}, {-0.1});
  const Matrix after(moved, moved, {"exponential", {0.31}}, settings, {{}, before.reusable()});
  CHECK(after->report().plan_was_kept);
  CHECK(after.error() <= 1e-5);
  CHECK(before.error() <= 1e-5);
  const Cloud grown = points.moved({50});
  CHECK_FALSE(Matrix(grown, grown, {"exponential", {0.3}}, settings, {{}, before.reusable()})
                  ->report()
                  .plan_was_kept);
}

TEST_CASE("auto splits the kernel for points that fill a cube", "[split]") {
  const Cloud points = cube(40000);
  const Matrix K(points, points, {"exponential"}, with(Method::automatic, 1e-5));
  CHECK((K->report().method == Method::split) == farfield::detail::mutual_sums);
  CHECK(K.error(100) <= 1e-5);
}

TEST_CASE("the method split says what it cannot serve", "[split]") {
  const auto plan = [](int dimension, const Formula& formula, const Settings& settings) {
    const Cloud points = cube(400, dimension);
    return Matrix(points, points, formula, settings);
  };
  Settings settings = with(Method::split);
  CHECK_THROWS_WITH(plan(2, {"polynomial"}, settings), Contains("kernel of the distance"));
  CHECK_THROWS_WITH(plan(4, {"gaussian"}, settings), Contains("1 to 3 dimensions"));
  CHECK_THROWS_WITH(plan(2, {"gaussian"}, with(Method::split, 1e-6, 20)), Contains("no leaves"));
  settings.order = 5;
  CHECK_THROWS_WITH(plan(2, {"gaussian"}, settings), Contains("an even order from 4 to 16"));
}
