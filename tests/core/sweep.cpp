// The accuracy promise on seeded draws of method, kernel, dimension, points, length scale and
// tolerance.
#include <array>
#include <random>

#include "core/fixture.hpp"

using namespace test;

namespace {

void check_promise(const Cloud& targets, const Cloud& sources, const Formula& formula,
                   Method method, double tolerance, int rows, bool must_compress) {
  const Matrix K(targets, sources, formula, with(method, tolerance));
  // The promise is about all rows. A sample of them is quicker, but may lack the close pairs that
  // hold most of a singular kernel's norm.
  double error = K.error(rows);
  if (error > tolerance) error = K.error(targets.size());
  CAPTURE(sources.dimension, formula.name, formula.length_scales[0], std::log10(tolerance),
          farfield::method_name(K->report().method), K->report().order,
          K->report().estimated_error / tolerance);
  CHECK(K->report().tolerance_met);
  CHECK(error / tolerance <= 1);
  if (!must_compress) return;
  // Exact sums would keep the promise too, and so hide a fault in the far field.
  const Matrix exact(targets, sources, formula, with(Method::direct));
  CHECK(K.flops(1, "near_field") / exact.flops(1, "near_field") < 0.6);
}

/// Without a method, the seed chooses one on the tree.
void check_random_problem(unsigned seed, int largest, int most_digits,
                          std::optional<Method> given = std::nullopt) {
  std::mt19937 random(seed);
  const auto pick = [&](int count) { return static_cast<int>(random() % count); };
  const Method methods[] = {Method::automatic, Method::uniform, Method::chebyshev, Method::smooth};
  const Method method = given.value_or(methods[seed % 4]);
  // The smooth ones come first, and the one that is not translation-invariant before them.
  const char* names[] = {"polynomial",    "gaussian",     "gaussian",
                         "cauchy",        "multiquadric", "inverse_multiquadric",
                         "exponential",   "matern",       "laplace",
                         "inverse_power", "thin_plate",   "spherical"};
  const int first = method == Method::uniform || method == Method::split ? 1 : 0;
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
  CAPTURE(seed);
  // So few points in three dimensions pay for a far field only at a loose tolerance, and no order
  // resolves the kink of `spherical`.
  const bool must_compress = formula.name != "spherical" &&
                             (dimension < 3 || (method != Method::automatic && tolerance >= 1e-4));
  check_promise(targets, sources, formula, method, tolerance, std::min(largest / 20, 1000),
                must_compress);
}

/// On a regular grid, of which a random share of the nodes have points.
void check_grid_problem(unsigned seed) {
  std::mt19937 random(seed);
  const auto pick = [&](int count) { return static_cast<int>(random() % count); };
  std::vector<int> counts(2 + pick(2));
  for (int& count : counts) count = counts.size() == 2 ? 50 + pick(150) : 10 + pick(30);
  const Cloud whole = shuffled(regular_grid(counts).moved({0.01 + pick(10) * 0.01}, {-1}), seed);
  const Cloud points = whole.part(0, whole.size() * (3 + pick(8)) / 10);
  const char* names[] = {"gaussian", "multiquadric", "exponential",
                         "laplace",  "thin_plate",   "spherical"};
  const Formula formula{names[pick(6)], {std::pow(10.0, pick(5) / 2.0 - 1)}};
  CAPTURE(seed, counts);
  check_promise(points, points, formula, Method::automatic, std::pow(10.0, -2 - pick(11)), 300,
                false);
}

/// In 4 to 7, 16, 64 and 784 dimensions, by turns with a low and with the full intrinsic dimension.
void check_high_problem(unsigned seed, int largest, int most_digits) {
  std::mt19937 random(seed);
  const auto pick = [&](int count) { return static_cast<int>(random() % count); };
  const int dimension = std::array{4, 5, 6, 7, 16, 64, 784}[seed % 7];
  const int intrinsic = seed / 7 % 2 == 0 ? 1 + pick(3) : dimension;
  const Method methods[] = {Method::skeleton, Method::automatic, Method::f3m, Method::f3m};
  const Method method = methods[pick(dimension <= 7 ? 4 : 2)];
  const char* names[] = {"polynomial",  "gaussian", "gaussian",      "cauchy",     "multiquadric",
                         "exponential", "matern",   "inverse_power", "thin_plate", "spherical"};
  const auto draw_cloud = [&](unsigned cloud_seed) {
    const int count = (largest / 2 + pick(largest / 2)) / (dimension > 100 ? 4 : 1);
    const int kind = pick(3);
    return rotated(kind == 0 ? cube(count, intrinsic, cloud_seed)
                             : (kind == 1 ? normal_cloud(count, intrinsic, cloud_seed)
                                          : nested(count, intrinsic, 3, 0.1, cloud_seed)),
                   dimension);
  };
  const Cloud sources = draw_cloud(seed);
  const Cloud others = draw_cloud(seed + 5000);
  const Cloud& targets = pick(3) == 0 ? others : sources;
  const Formula formula{names[pick(10)],
                        {std::sqrt(intrinsic) * std::pow(10.0, pick(5) / 2.0 - 1)}};
  CAPTURE(seed, intrinsic);
  const double tolerance = std::pow(10.0, -2 - pick(most_digits - 1));
  const bool must_compress = method == Method::skeleton && intrinsic <= 2 && dimension < 100 &&
                             formula.name != "spherical" && tolerance >= 1e-8;
  check_promise(targets, sources, formula, method, tolerance, largest / 40, must_compress);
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

TEST_CASE("the promise holds on random problems with a split kernel or a regular grid",
          "[random]") {
  for (unsigned seed = 0; seed < 16; ++seed) check_random_problem(seed, 6000, 8, Method::split);
  for (unsigned seed = 0; seed < 4; ++seed) check_grid_problem(seed);
}

TEST_CASE("the promise holds on many larger problems of those two kinds", "[.sweep]") {
  for (unsigned seed = 100; seed < 220; ++seed) {
    DYNAMIC_SECTION(seed) {
      seed % 6 == 0 ? check_grid_problem(seed)
                    : check_random_problem(seed, 40000, 12,
                                           seed % 6 == 1 ? Method::automatic : Method::split);
    }
  }
}

TEST_CASE("the promise holds on random problems in many dimensions", "[random]") {
  for (unsigned seed = 0; seed < 28; ++seed) check_high_problem(seed, 4000, 8);
}

TEST_CASE("the promise holds on many larger problems in many dimensions", "[.sweep]") {
  for (unsigned seed = 100; seed < 240; ++seed) {
    DYNAMIC_SECTION(seed) { check_high_problem(seed, 12000, 12); }
  }
}
