#include "workloads.hpp"

#include <cmath>
#include <numeric>

#include "base/random.hpp"

namespace {

using Vector = std::vector<double>;

constexpr std::uint64_t seed = 7;

Vector normal_draws(std::uint64_t stream, std::int64_t first, std::int64_t count) {
  Vector values(count);
  farfield::fill_normal(seed, stream, first, values.data(), static_cast<int>(count));
  return values;
}

void normalise(double* v, int dimension) {
  const double norm = std::sqrt(std::inner_product(v, v + dimension, v, 0.0));
  for (int d = 0; d < dimension; ++d) v[d] /= norm;
}

/// Hills, with smaller hills on them.
double height(double x, double y) {
  double sum = 0;
  for (int octave = 0; octave < 8; ++octave) {
    const double along = x * std::cos(2.4 * octave) + y * std::sin(2.4 * octave);
    sum += std::ldexp(0.1, -octave) * std::sin(std::ldexp(5.0, octave) * along + octave);
  }
  return sum;
}

std::vector<Vector> orthonormal_axes(int count, int dimension) {
  std::vector<Vector> axes;
  for (int k = 0; k < count; ++k) {
    Vector v = normal_draws(2, std::int64_t{k} * dimension, dimension);
    for (const Vector& other : axes) {
      const double overlap = std::inner_product(v.begin(), v.end(), other.begin(), 0.0);
      for (int d = 0; d < dimension; ++d) v[d] -= overlap * other[d];
    }
    normalise(v.data(), dimension);
    axes.push_back(v);
  }
  return axes;
}

}  // namespace

const std::vector<Workload>& workloads() {
  static const std::vector<Workload> all{
      {"laplace-cube-1e-3", "W1a", "laplace", 1, 1e-3, Cloud::cube, 3, 1'000'000, 1, true},
      {"laplace-cube-1e-6", "W1b", "laplace", 1, 1e-6, Cloud::cube, 3, 1'000'000, 1, true},
      {"laplace-cube-1e-9", "W1c", "laplace", 1, 1e-9, Cloud::cube, 3, 1'000'000, 1, true},
      {"laplace-sphere", "W2", "laplace", 1, 1e-6, Cloud::sphere, 3, 1'000'000, 1, true},
      {"laplace-sphere-long-solve", "W2L", "laplace", 1, 1e-6, Cloud::sphere, 3, 1'000'000, 1, true,
       "-mat_fmm_products 1000"},
      {"gaussian-cube", "W3", "gaussian", 0.1, 1e-6, Cloud::cube, 3, 1'000'000, 1, true},
      {"exponential-cube", "W4a", "exponential", 1, 1e-5, Cloud::cube, 3, 640'000, 1, true},
      {"exponential-cube-16-columns", "W4b", "exponential", 1, 1e-5, Cloud::cube, 3, 640'000, 16,
       true},
      {"laplace-clusters", "C1", "laplace", 1, 1e-6, Cloud::clusters, 3, 1'000'000, 1, true},
      {"matern-clusters-2d", "C2", "matern", 0.01, 1e-6, Cloud::clusters, 2, 1'000'000, 1, true},
      {"laplace-normal-cloud", "N1", "laplace", 1, 1e-6, Cloud::normal, 3, 1'000'000, 1, true},
      {"exponential-terrain", "T1", "exponential", 0.1, 1e-6, Cloud::terrain, 3, 1'000'000, 1,
       true},
      {"exponential-grid-2d", "G1", "exponential", 0.1, 1e-6, Cloud::grid, 2, 1'000'000, 1, false},
      {"laplace-grid", "G2", "laplace", 1, 1e-6, Cloud::grid, 3, 1'000'000, 1, false},
      {"functor-cube", "U1", "functor", 1, 1e-5, Cloud::cube, 3, 640'000, 1, true},
      {"gaussian-100-million", "W5", "gaussian", 0.25, 1e-3, Cloud::cube, 3, 100'000'000, 1, false},
      {"gaussian-5d", "W6a", "gaussian", 0.5, 1e-3, Cloud::cube, 5, 1'000'000, 1, true},
      {"gaussian-7d", "W6b", "gaussian", 0.5, 1e-3, Cloud::cube, 7, 1'000'000, 1, true},
      {"gaussian-6d-in-64d", "W7", "gaussian", 0.7, 1e-4, Cloud::rotated_cube, 64, 200'000, 1,
       false, "", Rival::direct},
      {"direct-784d", "W8", "gaussian", 10, 1e-6, Cloud::cube, 784, 60'000, 1, false,
       "-mat_fmm_method direct", Rival::dgemm},
  };
  return all;
}

Vector make_points(const Workload& workload, farfield::Slice slice) {
  const int dimension = workload.dimension;
  const auto uniform = [](std::int64_t index) { return farfield::random_uniform(seed, 0, index); };
  const auto axes = orthonormal_axes(workload.cloud == Cloud::rotated_cube ? 6 : 0, dimension);
  const auto side =
      static_cast<std::int64_t>(std::ceil(std::pow(workload.points, 1.0 / dimension) - 1e-6));
  Vector points = normal_draws(1, slice.begin * dimension, slice.size() * dimension);
  for (std::int64_t i = slice.begin; i < slice.end; ++i) {
    double* point = &points[(i - slice.begin) * dimension];
    const std::int64_t cluster = i % 10;
    switch (workload.cloud) {
      case Cloud::cube:
        for (int d = 0; d < dimension; ++d) point[d] = uniform(i * dimension + d);
        break;
      case Cloud::grid:
        for (std::int64_t d = 0, rest = i; d < dimension; ++d, rest /= side)
          point[d] = static_cast<double>(rest % side) / static_cast<double>(side);
        break;
      case Cloud::normal:
        break;
      case Cloud::terrain:
        for (int d = 0; d < 2; ++d) point[d] = uniform(i * dimension + d);
        point[2] = height(point[0], point[1]);
        break;
      case Cloud::sphere:
        normalise(point, dimension);
        break;
      case Cloud::rotated_cube:
        std::fill_n(point, dimension, 0.0);
        for (int k = 0; k < 6; ++k) {
          for (int d = 0; d < dimension; ++d) point[d] += uniform(6 * i + k) * axes[k][d];
        }
        break;
      case Cloud::clusters:  // ten normal clouds in the unit cube, of deviations 0.2, 0.1, ...
                             // 0.0004
        for (int d = 0; d < dimension; ++d) {
          point[d] = uniform(cluster * dimension + d) +
                     std::ldexp(0.2, -static_cast<int>(cluster)) * point[d];
        }
    }
  }
  return points;
}
