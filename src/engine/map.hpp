#pragma once

#include "base/phase.hpp"
#include "distributed/share.hpp"
#include "geometry/sorted_points.hpp"

namespace farfield {

/// A source map takes the caller's weights to the slots that a product works on, and a target map
/// takes the slots' sums back. Both are collective, and take arrays in Space's memory.
class Map {
 public:
  virtual ~Map() = default;

  /// The columns that the slots have, where the caller's array has that many.
  virtual int slot_columns(int columns) const { return columns; }
  virtual void reserve(int /*columns*/) {}
  virtual void to_slots(const Space& space, const detail::Input& weights,
                        const detail::Output& slots, const Monitor& monitor) = 0;
  /// It may spoil the slots.
  virtual void from_slots(const Space& space, const detail::Output& slots,
                          const detail::Output& result, const Monitor& monitor) = 0;

  /// Of one column, on this rank.
  double flops = 0;
  Traffic layout_traffic;
  Traffic neighbour_traffic;
};

/// Each point has a slot on the rank that works on it.
class PointMap : public Map {
 public:
  PointMap(const Communicator& comm, Role role, SortedPoints points, const Route& route);

  void reserve(int columns) override;
  void to_slots(const Space& space, const detail::Input& weights, const detail::Output& slots,
                const Monitor& monitor) override;
  void from_slots(const Space& space, const detail::Output& slots, const detail::Output& result,
                  const Monitor& monitor) override;

 private:
  SortedPoints points_;
  bool moves_;
  Exchange exchange_;
  /// This rank's share of the values, in the order in which they travel.
  Columns unsorted_;
};

}  // namespace farfield
