#pragma once

#include "distributed/rows.hpp"

namespace farfield::petsc {

/// Each point's nearest neighbours among those before it in a random order. The points are placed
/// anew, so that most neighbours are on the same rank and close in memory.
struct Graph {
  /// Collective.
  Graph(const SpreadRows& points, const std::vector<double>& scales, int most_neighbours,
        std::uint64_t seed);

  int size() const { return static_cast<int>(origins.size()); }
  const int* neighbours_of(std::size_t point) const { return neighbours.data() + point * degree; }
  /// A point's neighbours and then the point, as slots.
  std::vector<int> row(int point) const;
  /// In the placed numbering of all ranks.
  std::int64_t index_of(int slot) const {
    return slot < size() ? first + slot : ghosts[slot - size()];
  }

  int degree;
  /// The caller's index of each of this rank's points. They take the first slots.
  std::vector<std::int64_t> origins;
  std::int64_t first = 0;
  /// Other ranks' points, which take the slots after them.
  std::vector<std::int64_t> ghosts;
  /// `degree` slots for each point, by rising index and then with -1 for none.
  std::vector<int> neighbours;
};

}  // namespace farfield::petsc
