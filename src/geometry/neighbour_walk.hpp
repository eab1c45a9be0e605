#pragma once

#include "geometry/neighbours.hpp"

namespace farfield {

/// Nearest neighbours for one thread's queries, each of which is close to the last.
///
/// It guesses a query's radius from those before, and looks in a pool of the points around them. So
/// many queries share one descent of a tree. Where the guess fails, it asks the trees.
class NeighbourWalk {
 public:
  /// In more dimensions, a pool is too large to pay.
  static constexpr int most_dimensions = 3;

  NeighbourWalk(const NeighbourTrees& trees, int count);

  /// As `NeighbourTrees::find`, without a radius.
  void find(const double* query, NeighbourTrees::Found& found);

 private:
  /// The points of one level within a ball.
  struct Pool {
    double centre[most_dimensions] = {};
    double radius = 0;
    std::vector<int> points;
    /// A run for each coordinate, and then one for the times.
    std::vector<double> values;
  };

  /// Makes the pool hold the ball around the query. False if that has too many points.
  bool cover(Pool& pool, const double* query, double radius) const;
  void find_in(const Pool& pool, const double* query, double squared_radius,
               NeighbourTrees::Found& found);

  const NeighbourTrees& trees_;
  int count_;
  int dimension_;
  /// The squared radius of the neighbours of recent queries, had their time been 1.
  double usual_ = 0;
  /// How many more queries go straight to the trees.
  int pause_ = 0;
  std::vector<Pool> pools_;
  std::vector<double> distances_;
  std::vector<int> places_;
};

}  // namespace farfield
