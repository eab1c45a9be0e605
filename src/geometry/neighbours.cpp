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

/// The nearest so far, as a heap, in the form of nanoflann's result sets.
struct Nearest {
  using DistanceType = double;
  using IndexType = std::size_t;

  const Subset& subset;
  double time;
  std::size_t wanted;
  double limit;
  NeighbourTrees::Found& heap;

  std::size_t size() const { return heap.size(); }
  bool full() const { return heap.size() == wanted; }
  double worstDist() const { return limit; }
  void sort() {}

  /// False ends the search, which would otherwise visit every copy of a point.
  bool addPoint(double distance, std::size_t k) {
    const int point = subset.members[k];
    if (distance >= limit || subset.points[point + 1][-1] >= time) return true;
    if (full()) {
      std::pop_heap(heap.begin(), heap.end());
      heap.pop_back();
    }
    heap.emplace_back(distance, point);
    std::push_heap(heap.begin(), heap.end());
    if (full()) limit = heap.front().first;
    return limit > 0;
  }
};

void split_by_place(PointList points, int dimension, int* begin, int* end) {
  if (end - begin <= 16) return;
  const int d = widest_dimension(points, dimension, begin, end);
  int* middle = begin + (end - begin) / 2;
  std::nth_element(begin, middle, end, [&](int a, int b) { return points[a][d] < points[b][d]; });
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

NeighbourTrees::NeighbourTrees(PointList points) {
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
  const double time = query[levels_[0]->subset.points.step - 1];
  const int level = std::max(0, -std::ilogb(time) - 1);
  if (level >= count_of(levels_)) return;
  Nearest nearest{levels_[level]->subset, time, static_cast<std::size_t>(count), squared_radius,
                  found};
  levels_[level]->tree.findNeighbors(nearest, query, {});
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
  split_by_place(points, dimension, order.data(), order.data() + order.size());
  return order;
}

}  // namespace farfield
