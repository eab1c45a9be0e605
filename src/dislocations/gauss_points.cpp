#include "dislocations/gauss_points.hpp"

#include "dislocations/lanes.hpp"

namespace farfield::dislocations {

SortedPoints gauss_points(const GaussRule& rule, const SortedPoints& sorted,
                          const Coordinates& fields) {
  const detail::Operand pieces = operand_of(fields);
  check_point_count(std::int64_t{rule.count} * sorted.slot_count(), 4 * field_count);
  const int count = rule.count * sorted.slot_count();
  const Coordinates places = uninitialized_points("farfield::dislocations::points", 3, count);
  Kokkos::parallel_for(
      "farfield::dislocations::points", Kokkos::RangePolicy<Space>(0, count),
      KOKKOS_LAMBDA(int slot) {
        const Segment<double> piece = segment_at<double>(pieces, slot / rule.count);
        const Triple<double> place =
            piece.middle + piece.tangent * (rule.nodes[slot % rule.count] * piece.half_length);
        for (int d = 0; d < 3; ++d) places(d, slot) = place[d];
      });
  SortedPoints result{places, sorted.slots, sorted.occupied, {}, {}, {}, {}};
  for (Range& slots : result.slots) slots = {rule.count * slots.begin, rule.count * slots.end};
  return result;
}

GaussMap::GaussMap(Role role, std::shared_ptr<Map> pieces, Coordinates fields, Quantity quantity,
                   const GaussRule& rule)
    : pieces_(std::move(pieces)),
      fields_(std::move(fields)),
      quantity_(quantity),
      rule_(rule),
      columns_(role == source || quantity == Quantity::energy ? density_components
                                                              : width_of(quantity)),
      integrals_("farfield::dislocations::integrals", role == target ? width_of(quantity) : 0,
                 fields_.extent(1)) {}

void GaussMap::to_slots(const Space& space, const detail::Input& weights,
                        const detail::Output& slots, const Monitor& monitor) {
  pieces_->to_slots(space, weights, columns_of(fields_, tangent_row), monitor);
  const detail::Operand pieces = operand_of(fields_);
  const GaussRule rule = rule_;
  Kokkos::parallel_for(
      "farfield::dislocations::densities", Kokkos::RangePolicy<Space>(space, 0, slots.rows),
      KOKKOS_LAMBDA(int slot) {
        const Segment<double> piece = segment_at<double>(pieces, slot / rule.count);
        const double length = rule.weights[slot % rule.count] * piece.half_length;
        for (int k = 0; k < density_components; ++k)
          slots.data[k * slots.column_stride + slot] =
              piece.burgers[k / 3] * piece.tangent[k % 3] * length;
      });
}

void GaussMap::from_slots(const Space& space, const detail::Output& slots,
                          const detail::Output& result, const Monitor& monitor) {
  const detail::Operand pieces = operand_of(fields_, integrals_.data());
  const GaussRule rule = rule_;
  const Quantity quantity = quantity_;
  Kokkos::parallel_for(
      "farfield::dislocations::integrals",
      Kokkos::RangePolicy<Space>(space, 0, pieces.points.stride), KOKKOS_LAMBDA(int slot) {
        const Segment<double> piece = segment_at<double>(pieces, slot);
        double sums[6] = {};
        for (int q = 0; q < rule.count; ++q) {
          const double* field = slots.data + slot * rule.count + q;
          double values[6] = {};
          if (quantity == Quantity::energy) {
            for (int k = 0; k < density_components; ++k)
              values[0] +=
                  piece.burgers[k / 3] * piece.tangent[k % 3] * field[k * slots.column_stride];
            add_node<Quantity::energy>(piece, rule.nodes[q], rule.weights[q], values, sums);
          } else {
            for (int k = 0; k < 6; ++k) values[k] = field[k * slots.column_stride];
            add_node<Quantity::forces>(piece, rule.nodes[q], rule.weights[q], values, sums);
          }
        }
        for (int c = 0; c < width_of(quantity); ++c)
          pieces.sums[c * pieces.points.stride + slot] = sums[c];
      });
  pieces_->from_slots(space, columns_of(integrals_), result, monitor);
}

}  // namespace farfield::dislocations
