#include "methods/skeleton/sorting.hpp"

namespace farfield::skeleton {
namespace {

/// The halving within a leaf ends at runs of at most so many points.
constexpr int finest_run = 32;
/// A gap is an empty stretch of so many of the bins along a node's side.
constexpr int bins = 32;
constexpr int least_gap_bins = 4;
/// A cut at a gap leaves the larger part with more points in each leaf, by at most this factor. So
/// the smaller part must have this share of the points, except at the last levels.
constexpr double most_crowding = 4;
constexpr double least_part = 0.125;
constexpr int last_levels = 3;

/// A point of a cloud in up to three dimensions. It moves with its coordinates, which keeps those
/// of a node in the cache.
struct Located {
  double x[3];
  int origin;
};

/// The bounds of a sample of some points along one axis.
struct Extent {
  int axis;
  double low;
  double high;
};

int sample_step(std::ptrdiff_t count) { return 1 + static_cast<int>(count / 256); }

Extent longest_side(const Cloud& cloud, const Located* first, const Located* last) {
  Located low = *first;
  Located high = low;
  for (std::ptrdiff_t k = 0; k < last - first; k += sample_step(last - first)) {
    for (int d = 0; d < 3; ++d) {
      low.x[d] = std::min(low.x[d], first[k].x[d]);
      high.x[d] = std::max(high.x[d], first[k].x[d]);
    }
  }
  double sides[3] = {};
  for (int d = 0; d < cloud.dimension; ++d) sides[d] = (high.x[d] - low.x[d]) * cloud.factors[d];
  const auto axis = static_cast<int>(std::max_element(sides, sides + 3) - sides);
  return {axis, low.x[axis], high.x[axis]};
}

/// The middle of the widest gap in the same sample, if it has one.
std::optional<double> find_gap(const Located* first, const Located* last, const Extent& side) {
  const double width = (side.high - side.low) / bins;
  if (!std::isnormal(width)) return std::nullopt;
  bool is_taken[bins + 1] = {};
  for (std::ptrdiff_t k = 0; k < last - first; k += sample_step(last - first))
    is_taken[static_cast<int>((first[k].x[side.axis] - side.low) * (1 / width))] = true;
  Range widest;
  for (int bin = 0, begin = 0; bin < bins; ++bin) {
    if (is_taken[bin]) begin = bin + 1;
    if (bin + 1 - begin > widest.size()) widest = {begin, bin + 1};
  }
  if (widest.size() < least_gap_bins) return std::nullopt;
  return side.low + width * (widest.begin + widest.end) / 2;
}

/// Brings the points below a bound on an axis to the front, without a branch, and returns their
/// end.
Located* split_at(Located* first, Located* last, int axis, double bound) {
  Located* lower_end = first;
  for (; first != last; ++first) {
    const bool is_lower = first->x[axis] < bound;
    std::swap(*first, *lower_end);
    lower_end += is_lower ? 1 : 0;
  }
  return lower_end;
}

/// As std::nth_element, which spends most of its time on branches that it cannot predict.
void select_lowest(Located* first, Located* middle, Located* last, int axis) {
  constexpr int most_samples = 255;
  constexpr int few = 6;
  // Rounds that gain little, as where many coordinates are equal.
  constexpr int most_idle_rounds = 4;
  for (int idle = 0; last - first > few && idle < most_idle_rounds;) {
    const std::ptrdiff_t size = last - first;
    const int count = std::min(most_samples, static_cast<int>(std::sqrt(size) / 4) | 1);
    double samples[most_samples];
    for (int k = 0; k < count; ++k) samples[k] = first[(2 * k + 1) * size / (2 * count)].x[axis];
    double* bound = samples + (middle - first) * count / size;
    if (count > 1) std::nth_element(samples, bound, samples + count);
    Located* lower_end = split_at(first, last, axis, *bound);
    if (lower_end == middle) return;
    (lower_end < middle ? first : last) = lower_end;
    if (8 * (last - first) > 7 * size) ++idle;
  }
  std::nth_element(first, middle, last,
                   [axis](const Located& a, const Located& b) { return a.x[axis] < b.x[axis]; });
}

/// Divides the points of a node that is `height` levels above leaves of the usual size, and returns
/// where its second child starts. A node that lay across a gap would be near to all around it.
Located* cut_node(const Cloud& cloud, Located* first, Located* last, int height,
                  double usual_leaf) {
  const Extent side = longest_side(cloud, first, last);
  if (const std::optional<double> gap = find_gap(first, last, side)) {
    Located* cut = split_at(first, last, side.axis, *gap);
    const auto smaller = static_cast<double>(std::min(cut - first, last - cut));
    const auto larger = static_cast<double>(std::max(cut - first, last - cut));
    const double leaves = std::ldexp(1, height - 1);
    if (smaller >= leaves && larger <= most_crowding * usual_leaf * leaves &&
        (height <= last_levels || smaller >= least_part * (smaller + larger)))
      return cut;
  }
  Located* middle = first + (last - first) / 2;
  select_lowest(first, middle, last, side.axis);
  return middle;
}

void sort_leaf(const Cloud& cloud, Located* first, Located* last) {
  if (last - first <= finest_run) return;
  Located* middle = first + (last - first) / 2;
  select_lowest(first, middle, last, longest_side(cloud, first, last).axis);
  sort_leaf(cloud, first, middle);
  sort_leaf(cloud, middle, last);
}

void cut_along_axes(Cloud& cloud, Halving& tree) {
  const int dimension = cloud.dimension;
  const std::unique_ptr<Located[]> storage(new Located[cloud.size()]);
  Located* points = storage.get();
  const auto for_each_point = [&](const auto& body) {
    Kokkos::parallel_for("farfield::skeleton::locate",
                         Kokkos::RangePolicy<HostSpace>(0, cloud.size()), body);
    HostSpace().fence();
  };
  for_each_point([&](std::size_t k) {
    points[k] = {{}, cloud.origins[k]};
    for (int d = 0; d < dimension; ++d) points[k].x[d] = cloud[k][d];
  });
  const double usual_leaf = std::ldexp(tree.count, -tree.depth);
  for (int level = 0; level <= tree.depth; ++level) {
    host_for("farfield::skeleton::cut", 1 << level, [&](int node) {
      const Range own = tree.points(level, node);
      const int height = tree.depth - level;
      if (height == 0) return sort_leaf(cloud, points + own.begin, points + own.end);
      tree.starts[(2 * node + 1) << (height - 1)] = static_cast<int>(
          cut_node(cloud, points + own.begin, points + own.end, height, usual_leaf) - points);
    });
  }
  for_each_point([&](std::size_t k) {
    cloud.origins[k] = points[k].origin;
    for (int d = 0; d < dimension; ++d) cloud.coordinates[k * dimension + d] = points[k].x[d];
  });
}

}  // namespace

Halving sort_into_tree(Cloud& cloud, int leaf_size) {
  Halving tree(cloud.size(), leaf_size);
  if (cloud.dimension <= max_tree_dimension) {
    cut_along_axes(cloud, tree);
  } else {
    cloud.reorder(order_by_halving(cloud, tree));
  }
  return tree;
}

}  // namespace farfield::skeleton
