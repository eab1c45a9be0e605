#pragma once

#include "dislocations/segment.hpp"
#include "distributed/share.hpp"

namespace farfield::dislocations {

/// For each target: the stress at a point, the forces on a segment's two ends, or twice its share
/// of the energy. All are in units of μ/8π.
enum class Quantity { stress, forces, energy };

KOKKOS_FORCEINLINE_FUNCTION constexpr int width_of(Quantity quantity) {
  return quantity == Quantity::energy ? 1 : 6;
}

/// One sum over all segments. Segments have `field_count` coordinates.
struct Task {
  Communicator comm;
  Quantity quantity;
  Medium medium;
  SpreadPoints sources;
  /// Points for the stress, and else the sources.
  SpreadPoints targets;
  /// The longest side of the segments' bounds.
  double extent;

  bool one_set() const { return quantity != Quantity::stress; }
};

/// Segments or points as the direct sums take them: the rows after the third are weights.
inline detail::Operand operand_of(const Coordinates& fields, double* sums = nullptr) {
  detail::Points points = points_of(fields);
  points.dimension = 3;
  return {points, fields.extent(0) > 3 ? fields.data() + 3 * points.stride : nullptr, sums};
}

}  // namespace farfield::dislocations
