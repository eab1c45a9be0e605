#pragma once

#include "distributed/rows.hpp"
#include "geometry/neighbours.hpp"

namespace farfield {

/// Nearest neighbours among the points of all ranks, in any dimension. The points are first placed:
/// dealt out so that each rank has a compact region, and ordered within it. Results are indices in
/// that numbering, `count` for each query, with -1 where there are fewer. All of it is collective.
class NeighbourSearch {
 public:
  /// Distances are taken after each coordinate is divided by its scale. One scale may serve all.
  NeighbourSearch(const SpreadRows& points, std::vector<double> scales, std::uint64_t seed);

  /// The caller's index of each point placed on this rank.
  const std::vector<std::int64_t>& origins() const { return origins_; }

  /// For some of this rank's placed points, among those before them in one random order.
  std::vector<std::int64_t> earlier(int first, int size, int count) const;
  std::vector<std::int64_t> nearest(PointList queries, int count) const;

 private:
  /// Scaled, and each followed by the time 2, which is after all.
  std::vector<double> scaled(PointList points) const;
  /// If it `walks`, each query should be close to the one before.
  std::vector<std::int64_t> search(PointList queries, int count, bool walks) const;
  double squared_distance_to_rank(const double* point, int rank) const;

  Communicator comm_;
  int dimension_;
  std::vector<double> scales_;
  std::vector<std::int64_t> origins_;
  /// Scaled, and each followed by its time.
  SpreadRows placed_;
  /// For each rank and dimension, the lowest and the highest coordinate.
  std::vector<double> bounds_;
  std::unique_ptr<NeighbourTrees> trees_;
};

}  // namespace farfield
