#include "yardstick.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <stdexcept>
#include <vector>

#include "support/stopwatch.hpp"

namespace {

constexpr int count = 20000;
using Column = std::vector<double>;

double potential(const std::array<Column, 4>& data, int target) {
  const auto& [x, y, z, charge] = data;
  const double *px = x.data(), *py = y.data(), *pz = z.data(), *q = charge.data();
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (int k = 0; k < count; ++k) {
    const double a = px[k] - px[target];
    const double b = py[k] - py[target];
    const double c = pz[k] - pz[target];
    const double squared = a * a + b * b + c * c;
    total += squared > 0 ? q[k] * (1 / std::sqrt(squared)) : 0;
  }
  return total;
}

}  // namespace

double yardstick_rate() {
  std::mt19937_64 generator(1);
  std::array<Column, 4> data;
  for (Column& column : data) {
    column.resize(count);
    for (double& value : column) value = std::generate_canonical<double, 53>(generator);
  }
  double rate = 0;
  for (int run = 0; run < 5; ++run) {
    double total = 0;
    const farfield::Stopwatch watch;
#pragma omp parallel for reduction(+ : total)
    for (int target = 0; target < count; ++target) total += potential(data, target);
    rate = std::max(rate, 1.0 * count * count / watch.seconds());
    if (!(total > 0)) throw std::logic_error("the yardstick's sum is wrong");
  }
  return rate;
}
