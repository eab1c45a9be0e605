// Nearest neighbours in any dimension, on one rank.
#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "geometry/point_list.hpp"

namespace farfield {

/// A point's squared distance as searches give it: a trace longer for a later point. So the times
/// decide ties, as on a grid, and not the rounding or the number of ranks.
inline double with_tie_break(double squared_distance, double time) {
  constexpr double trace = 1e-7;
  return squared_distance * (1 + trace * time);
}

/// Finds the nearest of the points that come before a given time. Each point has a random time in
/// (0, 1], so the points before any time are a sample of all.
class NeighbourTrees {
 public:
  /// A squared distance and an index.
  using Found = std::vector<std::pair<double, int>>;

  /// Each point is followed by its time. They must outlive the trees.
  explicit NeighbourTrees(PointList points);
  ~NeighbourTrees();

  /// At most `count`, all nearer than the root of `squared_radius`, with the nearest first. The
  /// query is followed by its time too. Any thread may call it.
  void find(const double* query, int count, double squared_radius, Found& found) const;

  /// All the points of the query's level within a radius, in any order. They include those before
  /// its time. False if there are more than `most`. Any thread may call it.
  bool find_all(const double* query, double squared_radius, std::size_t most,
                std::vector<int>& found) const;

  PointList points() const { return points_; }
  /// The level that serves a query with this time.
  static int level_of(double time);

 private:
  struct Level;

  PointList points_;
  /// Level k has the points up to the time 2⁻ᵏ, so at least half of those it meets serve a query.
  std::vector<std::unique_ptr<Level>> levels_;
};

/// Keeps the `wanted` nearest, in rising order.
void keep_nearest(NeighbourTrees::Found& found, std::size_t wanted);

/// Sorts numbers that all differ. For as few as a point has neighbours, it is several times as
/// quick as std::sort.
void sort_distinct(std::int64_t* begin, std::int64_t* end);

/// The dimension in which some points spread most.
int widest_dimension(PointList points, int dimension, const int* begin, const int* end);

/// An order in which points that are close in it are close in space.
std::vector<int> order_by_place(PointList points, int dimension);

}  // namespace farfield
