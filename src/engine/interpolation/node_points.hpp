#pragma once

#include "engine/interpolation/expansions.hpp"

namespace farfield {

/// The interpolation nodes of some boxes, laid out as points for the direct sums. Their weights are
/// the multipole expansions, and their sums add to the local ones.
class NodePoints {
 public:
  /// A box may be named more than once.
  NodePoints(const Tree& tree, const std::vector<int>& boxes, const Grids& grids,
             const Expansions& multipoles, const Expansions& locals);

  /// For each box, its slots if it has a multipole expansion, or a local one.
  const std::vector<Range>& source_cells() const { return source_cells_; }
  const std::vector<Range>& target_cells() const { return target_cells_; }

  detail::Operand operand() const {
    return {points_of(coordinates_), weights_.data(), sums_.data()};
  }

  void reserve(int columns);
  /// Sets the weights, and clears the sums.
  void read(const Space& space, const Expansions& multipoles, int columns) const;
  void add_to(const Space& space, const Expansions& locals, int columns) const;

 private:
  std::vector<Range> source_cells_;
  std::vector<Range> target_cells_;
  /// For each slot, its place among the expansions, or -1.
  Vector<std::int64_t> multipole_places_;
  Vector<std::int64_t> local_places_;
  Coordinates coordinates_;
  Columns weights_;
  Columns sums_;
};

}  // namespace farfield
