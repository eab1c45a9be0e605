// Skeletons in up to three dimensions, and when `auto` takes them.
#include "core/fixture.hpp"
#include "methods/skeleton/forecast.hpp"

using namespace test;

namespace {

double filled_dimension_of(const Cloud& cloud) {
  farfield::initialize();
  const Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace> points(
      cloud.coordinates.data(), cloud.size(), cloud.dimension);
  return farfield::skeleton::filled_dimension({{}, points, points, kernel_of({"laplace"}), 1e-6},
                                              0);
}

/// Spheres of several sizes that do not touch.
Cloud separate_spheres(int count, int each) {
  Cloud all{3, {}};
  for (int k = 0; k < count; ++k) {
    all =
        all +
        sphere(each, 3, k + 1).moved({0.2 + 0.02 * k}, {1.0 * (k % 3), 1.0 * (k / 3 % 2), 0.4 * k});
  }
  return all;
}

}  // namespace

TEST_CASE("the dimension that points fill is told from a sample", "[dimensions]") {
  CHECK(filled_dimension_of(rotated(sphere(20'000, 2), 3)) == Approx(1).margin(0.15));
  CHECK(filled_dimension_of(sphere(20'000)) == Approx(2).margin(0.2));
  CHECK(filled_dimension_of(separate_spheres(7, 3000)) == Approx(2).margin(0.2));
  CHECK(filled_dimension_of(cube(20'000)) > 2.6);
  CHECK(filled_dimension_of(nested(20'000, 3, 3, 0.1)) > 2.6);
  CHECK(filled_dimension_of(cube(20'000).moved({0})) == 3);
}

TEST_CASE("auto takes skeletons on a surface, unless they cannot pay", "[dimensions]") {
  const Cloud points = sphere(70'000);
  const Matrix K(points, points, {"laplace"});
  CHECK(K->report().method == Method::skeleton);
  CHECK(K.error(100) <= 1e-6);

  Settings once;
  once.products = 1;
  CHECK(Matrix(points, points, {"laplace"}, once)->report().method != Method::skeleton);
  // Nobody has promised products between the steps of moving points.
  const Cloud moved = points.moved({0.999});
  CHECK(Matrix(moved, moved, {"laplace"}, {}, {{}, K.reusable()})->report().method !=
        Method::skeleton);
  const Cloud volume = cube(70'000);
  CHECK(Matrix(volume, volume, {"laplace"})->report().method != Method::skeleton);
}

TEST_CASE("separate surfaces cost about as much as one", "[dimensions]") {
  const Cloud one = sphere(28'000);
  const Cloud several = separate_spheres(7, 4000);
  const Matrix K(several, several, {"laplace"}, with(Method::skeleton));
  CHECK(K.error(100) <= 1e-6);
  CHECK(K.flops() < 1.5 * Matrix(one, one, {"laplace"}, with(Method::skeleton)).flops());
}

TEST_CASE("skeletons keep the promise on uneven points in few dimensions", "[dimensions]") {
  const double tolerance = GENERATE(1e-3, 1e-6, 1e-11);
  const Cloud outliers = sphere(4000) + normal_cloud(20).moved({100});
  const Cloud copies = sphere(2000) + sphere(2000) + cube(600).moved({0}, {2});
  for (const Cloud& points :
       {outliers, copies, nested(4000, 2, 4, 0.05), regular_grid({70, 60}), cube(3000, 1)}) {
    const Cloud targets = points.part(0, 1500).moved({1.1});
    for (const Formula& formula : {Formula{"laplace"}, {"exponential", {0.5}}, {"thin_plate"}}) {
      CAPTURE(tolerance, points.dimension, points.size(), formula.name);
      const Matrix K(points, points, formula, with(Method::skeleton, tolerance));
      CHECK(K->report().largest_rank > 0);
      CHECK(K.error(100) <= tolerance);
      CHECK(Matrix(targets, points, formula, with(Method::skeleton, tolerance)).error(100) <=
            tolerance);
    }
  }
}

TEST_CASE("coefficients in floats leave the matrix symmetric", "[dimensions]") {
  const Cloud points = sphere(8000);
  const Matrix K(points, points, {"laplace"}, with(Method::skeleton));
  const Values v = normal_values(points.size(), 1);
  const Values w = normal_values(points.size(), 2);
  const Values of_v = K * v;
  const Values of_w = K * w;
  double difference = 0;
  double size = 0;
  for (int i = 0; i < points.size(); ++i) {
    difference += v[i] * of_w[i] - w[i] * of_v[i];
    size += std::abs(v[i] * of_w[i]);
  }
  CHECK(std::abs(difference) < 1e-13 * size);
}
