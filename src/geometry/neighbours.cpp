#include "geometry/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <nanoflann.hpp>
#include <numeric>

#include "base/views.hpp"

namespace farfield {
namespace {

/// Some of the points, as nanoflann reads them.
struct Subset {
  PointList points;
  std::vector<int> members;

  std::size_t kdtree_get_point_count() const { return members.size(); }
  double kdtree_get_pt(std::size_t k, std::size_t d) const { return points[members[k]][d]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

/// Up to this many numbers are sorted by counting the smaller ones, which takes no branches.
constexpr int most_counted = 128;

/// Candidates for the nearest, in the form of nanoflann's result sets. They gather in any order up
/// to twice the number wanted, which is quicker than a heap.
struct Nearest {
  using DistanceType = double;
  using IndexType = std::size_t;

  const Subset& subset;
  double time;
  std::size_t wanted;
  double limit;
  NeighbourTrees::Found& found;

  std::size_t size() const { return found.size(); }
  bool full() const { return found.size() >= wanted; }
  double worstDist() const { return limit; }
  void sort() {}

  /// False ends the search, which would otherwise visit every copy of a point.
  bool addPoint(double distance, std::size_t k) {
    const int point = subset.members[k];
    const double own_time = subset.points[point + 1][-1];
    distance = with_tie_break(distance, own_time);
    if (distance >= limit || own_time >= time) return true;
    if (wanted == 1) {
      found.assign(1, {distance, point});
    } else {
      found.emplace_back(distance, point);
      if (found.size() < 2 * wanted) return true;
      keep_nearest(found, wanted);
    }
    limit = found.back().first;
    return limit > 0;
  }
};

/// All within a radius, in the same form. It ends the search at one more than `most`.
struct Within {
  using DistanceType = double;
  using IndexType = std::size_t;

  const Subset& subset;
  double limit;
  std::size_t most;
  std::vector<int>& found;

  std::size_t size() const { return found.size(); }
  static bool full() { return true; }
  double worstDist() const { return limit; }
  void sort() {}

  bool addPoint(double /*distance*/, std::size_t k) {
    found.push_back(subset.members[k]);
    return found.size() <= most;
  }
};

/// Puts the lower half of some points first, along their widest dimension.
int* halve(PointList points, int dimension, int* begin, int* end) {
  const int d = widest_dimension(points, dimension, begin, end);
  int* middle = begin + (end - begin) / 2;
  std::nth_element(begin, middle, end, [&](int a, int b) { return points[a][d] < points[b][d]; });
  return middle;
}

void split_by_place(PointList points, int dimension, int* begin, int* end) {
  if (end - begin <= 16) return;
  int* middle = halve(points, dimension, begin, end);
  split_by_place(points, dimension, begin, middle);
  split_by_place(points, dimension, middle, end);
}

}  // namespace

struct NeighbourTrees::Level {
  explicit Level(Subset some)
      : subset(std::move(some)), tree(subset.points.step - 1, subset, {/*leaf size*/ 24}) {}

  Subset subset;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Subset>, Subset> tree;
};

NeighbourTrees::NeighbourTrees(PointList points) : points_(points) {
  std::vector<Subset> subsets;
  std::vector<int> members(points.count);
  std::iota(members.begin(), members.end(), 0);
  for (double time = 0.5; !members.empty(); time /= 2) {
    subsets.push_back({points, members});
    members.erase(std::remove_if(members.begin(), members.end(),
                                 [&](int k) { return points[k + 1][-1] > time; }),
                  members.end());
  }
  levels_.resize(subsets.size());
  guarded_for("farfield::neighbours::trees", count_of(subsets),
              [&](int k) { levels_[k] = std::make_unique<Level>(std::move(subsets[k])); });
}

NeighbourTrees::~NeighbourTrees() = default;

void NeighbourTrees::find(const double* query, int count, double squared_radius,
                          Found& found) const {
  found.clear();
  if (levels_.empty() || count == 0) return;
  const double time = query[points_.step - 1];
  const int level = level_of(time);
  if (level >= count_of(levels_)) return;
  Nearest nearest{levels_[level]->subset, time, static_cast<std::size_t>(count), squared_radius,
                  found};
  levels_[level]->tree.findNeighbors(nearest, query, {});
  keep_nearest(found, count);
}

bool NeighbourTrees::find_all(const double* query, double squared_radius, std::size_t most,
                              std::vector<int>& found) const {
  found.clear();
  const int level = level_of(query[points_.step - 1]);
  if (level >= count_of(levels_)) return true;
  Within within{levels_[level]->subset, squared_radius, most, found};
  levels_[level]->tree.findNeighbors(within, query, {});
  return found.size() <= most;
}

int NeighbourTrees::level_of(double time) { return std::max(0, -std::ilogb(time) - 1); }

void keep_nearest(NeighbourTrees::Found& found, std::size_t wanted) {
  const std::size_t size = found.size();
  const std::size_t kept = std::min(size, wanted);
  if (size > most_counted) {
    std::sort(found.begin(), found.end());
  } else {
    // The bits of a distance sort as it does. Its last few make way for its place.
    std::int64_t keys[most_counted];
    int points[most_counted];
    double distances[most_counted];
    for (std::size_t k = 0; k < size; ++k) {
      std::tie(distances[k], points[k]) = found[k];
      keys[k] = (detail::same_bits<std::int64_t>(distances[k]) & -most_counted) | std::int64_t(k);
    }
    sort_distinct(keys, keys + size);
    for (std::size_t k = 0; k < kept; ++k) {
      const std::int64_t place = keys[k] & (most_counted - 1);
      found[k] = {distances[place], points[place]};
    }
  }
  found.resize(kept);
}

void sort_distinct(std::int64_t* begin, std::int64_t* end) {
  constexpr int together = 16;
  const std::ptrdiff_t size = end - begin;
  if (size < 2 || size > most_counted) return std::sort(begin, end);
  std::int64_t given[most_counted + together];
  std::fill_n(std::copy(begin, end, given), together, 0);
  for (std::ptrdiff_t first = 0; first < size; first += together) {
    std::int64_t smaller[together] = {};
    for (std::ptrdiff_t other = 0; other < size; ++other) {
      for (int k = 0; k < together; ++k) smaller[k] += given[other] < given[first + k] ? 1 : 0;
    }
    for (int k = 0; k < together && first + k < size; ++k) begin[smaller[k]] = given[first + k];
  }
}

int widest_dimension(PointList points, int dimension, const int* begin, const int* end) {
  const std::ptrdiff_t stride = 1 + (end - begin) / 256;
  int widest = 0;
  double most = 0;
  for (int d = 0; d < dimension; ++d) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (std::ptrdiff_t k = 0; k < end - begin; k += stride) {
      low = std::min(low, points[begin[k]][d]);
      high = std::max(high, points[begin[k]][d]);
    }
    if (high - low > most) std::tie(widest, most) = std::pair(d, high - low);
  }
  return widest;
}

std::vector<int> order_by_place(PointList points, int dimension) {
  std::vector<int> order(points.count);
  std::iota(order.begin(), order.end(), 0);
  // The first levels go one after another, until there are parts enough for the threads.
  constexpr int points_in_part = 8192;
  std::vector<int*> bounds{order.data(), order.data() + order.size()};
  while (bounds[1] - bounds[0] > points_in_part) {
    std::vector<int*> finer(2 * bounds.size() - 1, bounds.back());
    host_for("farfield::neighbours::halves", count_of(bounds) - 1, [&](std::size_t k) {
      finer[2 * k] = bounds[k];
      finer[2 * k + 1] = halve(points, dimension, bounds[k], bounds[k + 1]);
    });
    bounds = std::move(finer);
  }
  host_for("farfield::neighbours::order", count_of(bounds) - 1,
           [&](int k) { split_by_place(points, dimension, bounds[k], bounds[k + 1]); });
  return order;
}

}  // namespace farfield
