// The tree on the middles of the segments' pieces.
#pragma once

#include "dislocations/task.hpp"
#include "distributed/domain.hpp"
#include "geometry/interactions.hpp"
#include "methods/grids/recipe.hpp"

namespace farfield::dislocations {

struct PieceTree {
  /// No piece has a larger one.
  double half_length = 0;
  /// This rank's, in the caller's layout.
  PointSet pieces;
  /// Its coordinates have an origin of their own.
  std::shared_ptr<const Domain> domain;
  Interactions lists;
  /// In the units of calibration.hpp.
  double cost = HUGE_VAL;

  /// How far a piece may stick out of the smallest box, in its half widths. Collective.
  double overhang(const Communicator& comm) const;
};

/// With the pieces, root and leaves that cost least for a recipe. Collective.
PieceTree build_piece_tree(const Task& task, const grids::Recipe& recipe, double error);

/// With pieces of that half length, on a root like an `earlier` one, or else on the cheapest.
PieceTree build_piece_tree(const Task& task, const grids::Recipe& recipe, double error,
                           double half_length, const Root* earlier);

/// Of all pairs, in the same units.
double direct_cost(const Task& task, int nodes);

}  // namespace farfield::dislocations
