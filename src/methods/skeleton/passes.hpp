#pragma once

#include <variant>

#include "engine/clusters.hpp"

namespace farfield::skeleton {

/// From the slots of a node's candidates to those of its skeleton.
struct Interpolation {
  int first_slot;
  int rank;
  /// The candidates that are the skeleton, and then the others.
  std::vector<int> slots;
  /// For each of the others, its `rank` coefficients.
  std::variant<std::vector<double>, std::vector<float>> coefficients;
};

/// This rank's nodes of a level, and the slots of all the level's skeletons.
struct InterpolationLevel {
  std::vector<Interpolation> nodes;
  Range slots;
};

/// `own_slots` has the slot of each of this rank's points, among `point_slots`. The levels come
/// from the leaves up.
std::shared_ptr<Basis> make_basis(const Communicator& comm, std::vector<int> own_slots,
                                  Range point_slots, std::vector<InterpolationLevel> levels);

}  // namespace farfield::skeleton
