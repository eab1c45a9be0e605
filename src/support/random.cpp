#include "support/random.hpp"

#include <Random123/threefry.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "support/views.hpp"

namespace farfield {
namespace {

std::array<double, 2> uniform_pair(std::uint64_t seed, std::uint64_t stream, std::uint64_t index) {
  const auto bits = r123::Threefry2x64()({{index, 0}}, {{seed, stream}});
  const auto unit = [](std::uint64_t word) {
    return static_cast<double>((word >> 11) + 1) * 0x1p-53;
  };
  return {unit(bits[0]), unit(bits[1])};
}

}  // namespace

double random_uniform(std::uint64_t seed, std::uint64_t stream, std::uint64_t index) {
  return uniform_pair(seed, stream, index)[0];
}

void fill_normal(std::uint64_t seed, std::uint64_t stream, double* values, int count) {
  constexpr int chunk = 4096;
  host_for("farfield::random::normal", (count + chunk - 1) / chunk, [&](int item) {
    for (int i = item * chunk; i < std::min(count, (item + 1) * chunk); i += 2) {
      const auto [u, v] = uniform_pair(seed, stream, i);  // Box and Muller's transform
      const double radius = std::sqrt(-2 * std::log(u));
      values[i] = radius * std::cos(2 * M_PI * v);
      if (i + 1 < count) values[i + 1] = radius * std::sin(2 * M_PI * v);
    }
  });
}

}  // namespace farfield
