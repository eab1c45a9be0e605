#pragma once

#include <memory>
#include <optional>

namespace farfield {

struct Domain;
struct Plan;

/// What a command or a solver knows of its own use of a matrix.
struct Usage {
  /// How many right-hand sides will be multiplied in all. The user's setting comes first.
  std::optional<int> products;
  /// How many of them come at once.
  int block_width = 1;
};

/// What may serve again from the matrix before a change. Either may be null.
struct Earlier {
  /// For the same kernel and settings, but maybe other points and length scales.
  std::shared_ptr<const Plan> plan;
  /// For any points. What has not moved stays sorted.
  std::shared_ptr<const Domain> geometry;
};

}  // namespace farfield
