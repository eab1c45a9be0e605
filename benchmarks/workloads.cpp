#include "workloads.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace {

using Generator = std::mt19937_64;

std::vector<double> direction(int dimension, Generator& generator,
                              const std::vector<std::vector<double>>& orthogonal_to = {}) {
  std::normal_distribution<double> normal;
  std::vector<double> v(dimension);
  for (double& value : v) value = normal(generator);
  for (const auto& other : orthogonal_to) {
    const double overlap = std::inner_product(v.begin(), v.end(), other.begin(), 0.0);
    for (int d = 0; d < dimension; ++d) v[d] -= overlap * other[d];
  }
  const double norm = std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
  for (double& value : v) value /= norm;
  return v;
}

}  // namespace

const std::vector<Workload>& workloads() {
  static const std::vector<Workload> all{
      {"W1a", "laplace", 1, 1e-3, Cloud::cube, 3, 1'000'000, 1, 1400, true},
      {"W1b", "laplace", 1, 1e-6, Cloud::cube, 3, 1'000'000, 1, 3700, true},
      {"W1c", "laplace", 1, 1e-9, Cloud::cube, 3, 1'000'000, 1, 7500, true},
      {"W2", "laplace", 1, 1e-6, Cloud::sphere, 3, 1'000'000, 1, 3000, true},
      {"W3", "gaussian", 0.1, 1e-6, Cloud::cube, 3, 1'000'000, 1, 600, true},
      {"W4a", "exponential", 1, 1e-5, Cloud::cube, 3, 640'000, 1, 4000, true},
      {"W4b", "exponential", 1, 1e-5, Cloud::cube, 3, 640'000, 16, 16000, true},
      {"W5", "gaussian", 0.25, 1e-3, Cloud::cube, 3, 100'000'000, 1, 0, false},
      {"W6a", "gaussian", 0.5, 1e-3, Cloud::cube, 5, 1'000'000, 1, 8000, false},
      {"W6b", "gaussian", 0.5, 1e-3, Cloud::cube, 7, 1'000'000, 1, 40000, false},
      {"W7", "gaussian", 0.7, 1e-4, Cloud::rotated_cube, 64, 200'000, 1, 0, false},
  };
  return all;
}

std::vector<double> make_points(const Workload& workload) {
  const int dimension = workload.dimension;
  Generator generator(7);
  std::uniform_real_distribution<double> uniform;
  std::vector<std::vector<double>> axes;
  while (workload.cloud == Cloud::rotated_cube && axes.size() < 6) {
    axes.push_back(direction(dimension, generator, axes));
  }
  std::vector<double> points(static_cast<std::size_t>(workload.points) * dimension);
  for (auto point = points.begin(); point != points.end(); point += dimension) {
    if (workload.cloud == Cloud::cube) {
      std::generate_n(point, dimension, [&] { return uniform(generator); });
    } else if (workload.cloud == Cloud::sphere) {
      std::copy_n(direction(dimension, generator).begin(), dimension, point);
    }
    for (const auto& axis : axes) {
      const double along = uniform(generator);
      for (int d = 0; d < dimension; ++d) point[d] += along * axis[d];
    }
  }
  return points;
}
