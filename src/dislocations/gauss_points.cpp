#include "dislocations/gauss_points.hpp"

#include "dislocations/lanes.hpp"

namespace farfield::dislocations {

SortedPoints gauss_points(const GaussRule& rule, const SortedPoints& sorted,
                          const detail::Operand& pieces) {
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
  return in_slot_order(std::move(result));
}

Coordinates gauss_densities(const GaussRule& rule, const detail::Operand& pieces) {
  const auto count = static_cast<int>(rule.count * pieces.points.stride);
  Coordinates densities = uninitialized_points("farfield::dislocations::densities", 9, count);
  Kokkos::parallel_for(
      "farfield::dislocations::densities", Kokkos::RangePolicy<Space>(0, count),
      KOKKOS_LAMBDA(int slot) {
        const Segment<double> piece = segment_at<double>(pieces, slot / rule.count);
        const double length = rule.weights[slot % rule.count] * piece.half_length;
        for (int k = 0; k < 9; ++k)
          densities(k, slot) = piece.burgers[k / 3] * piece.tangent[k % 3] * length;
      });
  return densities;
}

void add_integrals(Quantity quantity, const GaussRule& rule, const Coordinates& field,
                   const detail::Operand& pieces) {
  Kokkos::parallel_for(
      "farfield::dislocations::integrals", Kokkos::RangePolicy<Space>(0, pieces.points.stride),
      KOKKOS_LAMBDA(int slot) {
        const Segment<double> piece = segment_at<double>(pieces, slot);
        double sums[6] = {};
        for (int q = 0; q < rule.count; ++q) {
          const int point = slot * rule.count + q;
          double values[6] = {};
          if (quantity == Quantity::energy) {
            for (int k = 0; k < 9; ++k)
              values[0] += piece.burgers[k / 3] * piece.tangent[k % 3] * field(k, point);
            add_node<Quantity::energy>(piece, rule.nodes[q], rule.weights[q], values, sums);
          } else {
            for (int k = 0; k < 6; ++k) values[k] = field(k, point);
            add_node<Quantity::forces>(piece, rule.nodes[q], rule.weights[q], values, sums);
          }
        }
        for (int c = 0; c < width_of(quantity); ++c)
          pieces.sums[c * pieces.points.stride + slot] += sums[c];
      });
}

}  // namespace farfield::dislocations
