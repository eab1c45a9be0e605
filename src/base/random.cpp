#include "base/random.hpp"

#include <Random123/threefry.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/views.hpp"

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

void fill_signs(std::uint64_t seed, std::uint64_t stream, std::int64_t first, double* values,
                int count) {
  constexpr int chunk = 4096;
  host_for("farfield::random::signs", (count + chunk - 1) / chunk, [&](int item) {
    std::uint64_t bits = 0;
    for (int i = item * chunk; i < std::min(count, (item + 1) * chunk); ++i) {
      const std::uint64_t index = first + i;
      if (index % 64 == 0 || i % chunk == 0)
        bits = r123::Threefry2x64()({{index / 64, 0}}, {{seed, stream}})[0];
      values[i] = 1 - 2 * static_cast<int>(bits >> index % 64 & 1);
    }
  });
}

void fill_normal(std::uint64_t seed, std::uint64_t stream, std::int64_t first, double* values,
                 int count) {
  constexpr int chunk = 4096;
  const int skipped = static_cast<int>(first % 2);  // draws come in pairs
  host_for("farfield::random::normal", (count + skipped + chunk - 1) / chunk, [&](int item) {
    for (int i = item * chunk - skipped; i < std::min(count, (item + 1) * chunk - skipped);
         i += 2) {
      const auto [u, v] = uniform_pair(seed, stream, first + i);  // Box and Muller's transform
      const double radius = std::sqrt(-2 * std::log(u));
      if (i >= 0) values[i] = radius * std::cos(2 * M_PI * v);
      if (i + 1 < count) values[i + 1] = radius * std::sin(2 * M_PI * v);
    }
  });
}

}  // namespace farfield
