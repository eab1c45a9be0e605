#pragma once

#include "geometry/interactions.hpp"
#include "interpolation/expansions.hpp"

namespace farfield {

/// The interpolation nodes of some boxes, laid out as points for the direct sums. Their weights are
/// the multipole expansions, and their sums add to the local ones.
class NodePoints {
 public:
  /// The boxes are the second of each pair.
  NodePoints(const Tree& tree, const std::vector<Pair>& pairs, const Grid& grid,
             const Expansions& multipoles, const Expansions& locals);

  /// For each box, its slots if it has a multipole expansion, or a local one.
  const std::vector<Range>& source_cells() const { return source_cells_; }
  const std::vector<Range>& target_cells() const { return target_cells_; }

  detail::Operand operand() const {
    return {points_of(coordinates_), weights_.data(), sums_.data()};
  }

  /// Sets the weights, and clears the sums.
  void read(const Space& space, const Grid& grid, const Expansions& multipoles) const;
  void add_to(const Space& space, const Grid& grid, const Expansions& locals) const;

 private:
  std::vector<Range> source_cells_;
  std::vector<Range> target_cells_;
  Vector<int> multipole_of_cell_;
  Vector<int> local_of_cell_;
  Coordinates coordinates_;
  Vector<double> weights_;
  Vector<double> sums_;
};

}  // namespace farfield
