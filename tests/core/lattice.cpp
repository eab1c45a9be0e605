// Products on the points of regular grids.
#include "core/fixture.hpp"

using namespace test;

TEST_CASE("a convolution gives the exact sums on a grid with gaps and copies", "[lattice]") {
  const auto counts = GENERATE(std::vector{700}, std::vector{37, 23}, std::vector{2, 300},
                               std::vector{9, 14, 11}, std::vector{21, 1, 30});
  const int dimension = static_cast<int>(counts.size());
  const Cloud whole =
      regular_grid(counts).moved(dimension == 2 ? Values{0.03, 0.011} : Values{0.07}, {-0.2});
  const Cloud sources = shuffled(whole, 1).part(0, 2 * whole.size() / 3) + whole.part(5, 25);
  const Cloud targets = shuffled(whole, 2).part(0, whole.size() / 2);
  CAPTURE(counts);
  for (const Formula& formula :
       {Formula{"exponential", {0.3}}, Formula{"laplace"}, Formula{"thin_plate"}}) {
    CAPTURE(formula.name);
    const Matrix square(sources, sources, formula, with(Method::lattice, 1e-11));
    CHECK(square->report().method == Method::lattice);
    CHECK(square->report().tolerance_met);
    CHECK(square.error(sources.size()) < 1e-12);
    const Matrix wide(targets, sources, formula, with(Method::lattice, 1e-11));
    CHECK(wide.error(targets.size()) < 1e-12);
    CHECK(wide.transposed_error(entry_of(formula, dimension)) < 1e-12);
  }
}

TEST_CASE("a convolution takes blocks, and kernels that are not symmetric", "[lattice]") {
  const Cloud points = regular_grid({30, 20}).moved({0.05});
  const farfield::Kernel slope = kernel_of({"gaussian", {0.2, 0.4}}).derivative(1);
  const Values weights = normal_values(std::size_t{5} * points.size(), 1);
  CHECK(relative_error(Matrix(points, points, slope, with(Method::lattice)) * weights,
                       Matrix(points, points, slope, with(Method::direct)) * weights) < 1e-13);
}

TEST_CASE("auto finds a grid, unless points lie too far from their nodes", "[lattice]") {
  const Cloud grid = regular_grid({120, 100}).moved({1.0 / 7});
  const Formula formula{"laplace"};
  const auto method_for = [&](const Cloud& points, double tolerance) {
    const Matrix K(points, points, formula, with(Method::automatic, tolerance));
    CHECK(K.error() <= tolerance);
    return K->report().method;
  };
  CHECK(method_for(grid, 1e-6) == Method::lattice);
  Cloud printed = grid;
  for (double& x : printed.coordinates) x = std::round(x * 1e6) / 1e6;
  CHECK(method_for(printed, 1e-4) == Method::lattice);
  CHECK(method_for(printed, 1e-9) != Method::lattice);
  // One point beside another's node would meet it at the distance 0.
  CHECK(method_for(grid + grid.part(77, 78).moved({1}, {1e-9}), 1e-4) != Method::lattice);
  // A diagonal leaves most nodes empty.
  Cloud diagonal{2, {}};
  for (int i = 0; i < 2000; ++i) diagonal.coordinates.insert(diagonal.coordinates.end(), 2, i);
  CHECK(method_for(diagonal, 1e-6) != Method::lattice);
}

TEST_CASE("auto leaves a grid where rounding would drown the sums", "[lattice]") {
  const Cloud sources = regular_grid({100, 100});
  const Matrix K(sources.moved({1}, {0, 108}), sources, {"gaussian"}, with(Method::automatic));
  CHECK(K->report().method != Method::lattice);
  CHECK(K.error(2000) <= 1e-6);
}

TEST_CASE("the method lattice says what it cannot serve", "[lattice]") {
  const Cloud grid = regular_grid({20, 20});
  const auto plan = [](const Cloud& points, const Formula& formula) {
    return Matrix(points, points, formula, with(Method::lattice));
  };
  CHECK_THROWS_WITH(plan(cube(400, 2), {"gaussian"}), Contains("needs points on a regular grid"));
  CHECK_THROWS_WITH(plan(grid, {"polynomial"}), Contains("translation-invariant"));
  CHECK_THROWS_WITH(plan(regular_grid({4, 4, 4, 4}), {"gaussian"}), Contains("1 to 3 dimensions"));
}
