// Gauss's points on sorted pieces. Those of slot s have the slots from s times their count on.
#pragma once

#include "dislocations/quadrature.hpp"
#include "dislocations/task.hpp"
#include "engine/map.hpp"

namespace farfield::dislocations {

/// The 9 components of bᵢ tⱼ ds.
constexpr int density_components = 9;

/// They have slots and coordinates alone.
SortedPoints gauss_points(const GaussRule& rule, const SortedPoints& sorted,
                          const Coordinates& fields);

/// As a source map, it gives the densities at the points. As a target map, it integrates along each
/// piece: the stress for the forces, and the potentials of the densities for the energy.
class GaussMap : public Map {
 public:
  /// `pieces` maps to the slots of the sorted pieces, and `fields` has those.
  GaussMap(Role role, std::shared_ptr<Map> pieces, Coordinates fields, Quantity quantity,
           const GaussRule& rule);

  int slot_columns(int /*columns*/) const override { return columns_; }
  void reserve(int columns) override { pieces_->reserve(columns); }
  void to_slots(const Space& space, const detail::Input& weights, const detail::Output& slots,
                const Monitor& monitor) override;
  void from_slots(const Space& space, const detail::Output& slots, const detail::Output& result,
                  const Monitor& monitor) override;

 private:
  std::shared_ptr<Map> pieces_;
  Coordinates fields_;
  Quantity quantity_;
  GaussRule rule_;
  int columns_;
  Coordinates integrals_;
};

}  // namespace farfield::dislocations
