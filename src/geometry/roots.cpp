#include "geometry/roots.hpp"

#include <algorithm>

namespace farfield {
namespace {

/// The next number with `bits` significant bits. Few bits in a width keep the centres exact.
double round_up(double value, int bits) {
  const int shift = bits - 1 - std::ilogb(value);
  return std::ldexp(std::ceil(std::ldexp(value, shift)), -shift);
}

Root root_of(const Bounds& bounds, const std::vector<double>& aspect, double extent, int bits) {
  Root root;
  for (int d = 0; d < count_of(aspect); ++d) {
    double width = round_up(extent * aspect[d], bits);
    const double grain = std::ldexp(1.0, std::ilogb(width) - 8);
    // Flat point sets stay at the lower face, where no level cuts them in two.
    const double corner = std::floor(bounds.low[d] / grain) * grain;
    if (corner + width < bounds.high[d]) width = round_up(width + grain, bits);
    root.half_width[d] = width / 2;
    root.centre[d] = corner;
  }
  // Equal length scales give a true cube, whose symmetries the transfers can use.
  for (int d = 0; d < count_of(aspect); ++d) {
    for (int e = 0; e < count_of(aspect); ++e) {
      if (aspect[e] == aspect[d])
        root.half_width[d] = std::max(root.half_width[d], root.half_width[e]);
    }
    root.centre[d] += root.half_width[d];
  }
  return root;
}

}  // namespace

std::vector<Root> candidate_roots(const Bounds& bounds, const std::vector<double>& aspect) {
  double extent = 1e-150;
  for (int d = 0; d < count_of(aspect); ++d) {
    extent = std::max(extent, (bounds.high[d] - bounds.low[d]) / aspect[d]);
  }
  // Steps of two in the population of a leaf, for points that fill the space.
  std::vector<Root> roots;
  roots.reserve(aspect.size() + 1);
  for (int step = 0; step < count_of(aspect); ++step) {
    roots.push_back(root_of(bounds, aspect, extent * std::exp2(1.0 * step / count_of(aspect)), 6));
  }
  // Widths that are powers of two resolve points down to their last bits.
  const Root finest = root_of(bounds, aspect, extent, 1);
  if (std::none_of(roots.begin(), roots.end(),
                   [&](const Root& root) { return root.half_width == finest.half_width; })) {
    roots.push_back(finest);
  }
  return roots;
}

Root root_like(const Root& earlier, const Bounds& bounds, const std::vector<double>& aspect) {
  const auto change = [&](const Root& root) {
    return std::abs(std::log2(root.half_width[0] / earlier.half_width[0]));
  };
  const std::vector<Root> roots = candidate_roots(bounds, aspect);
  const Root nearest =
      *std::min_element(roots.begin(), roots.end(),
                        [&](const Root& a, const Root& b) { return change(a) < change(b); });
  for (int d = 0; d < count_of(aspect); ++d) {
    if (bounds.low[d] < earlier.centre[d] - earlier.half_width[d] ||
        bounds.high[d] > earlier.centre[d] + earlier.half_width[d])
      return nearest;
  }
  return change(nearest) < 1.0 / max_tree_dimension ? earlier : nearest;
}

}  // namespace farfield
