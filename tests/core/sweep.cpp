// The accuracy promise on seeded draws of method, kernel, dimension, points, length scale and
// tolerance.
#include <random>

#include "core/fixture.hpp"

using namespace test;

namespace {

void check_random_problem(unsigned seed, int largest, int most_digits) {
  std::mt19937 random(seed);
  const auto pick = [&](int count) { return static_cast<int>(random() % count); };
  const Method methods[] = {Method::automatic, Method::uniform, Method::chebyshev, Method::smooth};
  const Method method = methods[seed % 4];
  // The smooth ones come first, and the one that is not translation-invariant before them.
  const char* names[] = {"polynomial",    "gaussian",     "gaussian",
                         "cauchy",        "multiquadric", "inverse_multiquadric",
                         "exponential",   "matern",       "laplace",
                         "inverse_power", "thin_plate",   "spherical"};
  const int first = method == Method::uniform ? 1 : 0;
  const char* name = names[first + pick((method == Method::smooth ? 6 : 12) - first)];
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
  const Formula formula{name, {std::pow(10.0, pick(7) / 2.0 - 2)}};
  const double tolerance = std::pow(10.0, -2 - pick(most_digits - 1));
  const Matrix K(targets, sources, formula, with(method, tolerance));
  // The promise is about all rows. A sample of them is quicker, but may lack the close pairs that
  // hold most of a singular kernel's norm.
  double error = K.error(largest / 20);
  if (error > tolerance) error = K.error(targets.size());
  CAPTURE(seed, dimension, name, formula.length_scales[0], std::log10(tolerance),
          farfield::method_name(K->report().method), K->report().order,
          K->report().estimated_error / tolerance);
  CHECK(K->report().tolerance_met);
  CHECK(error / tolerance <= 1);
}

}  // namespace

TEST_CASE("the promise holds on random problems", "[random]") {
  for (unsigned seed = 0; seed < 48; ++seed) check_random_problem(seed, 6000, 8);
}

TEST_CASE("the promise holds on many larger random problems", "[.sweep]") {
  for (unsigned seed = 100; seed < 300; ++seed) {
    DYNAMIC_SECTION(seed) { check_random_problem(seed, 20000, 12); }  // -c SEED runs one
  }
}
