// Segments out of their arrays, and what a target does with the field at one of its points.
#pragma once

#include "dislocations/task.hpp"

namespace farfield::dislocations {

// A field is a long chain of dependent instructions, so the host takes two packs at a time.
#ifdef FARFIELD_DETAIL_SIMD
using Lanes = detail::Wide<Pack, 2, detail::Accuracy::full>;

inline Lanes load_lanes(const double* first, const double* second) {
  return detail::each_part<Lanes>([&](int k) { return load<Pack>(k == 0 ? first : second); });
}
inline void store_lanes(double* to, const Lanes& values) {
  store(to, values.parts[0]);
  store(to + pack_width, values.parts[1]);
}
inline double total_of(const Lanes& values) {
  return detail::lane_sum(values.parts[0] + values.parts[1]);
}
#else
using Lanes = double;

KOKKOS_FORCEINLINE_FUNCTION double load_lanes(const double* first, const double* /*second*/) {
  return *first;
}
KOKKOS_FORCEINLINE_FUNCTION void store_lanes(double* to, double value) { *to = value; }
KOKKOS_FORCEINLINE_FUNCTION double total_of(double value) { return value; }
#endif

constexpr int lane_count = detail::width<Lanes>;

/// `read` takes the start of a row of the segments' fields.
template <class Real, class Read>
KOKKOS_FORCEINLINE_FUNCTION Segment<Real> read_segment(const detail::Operand& set,
                                                       const Read& read) {
  const auto triple = [&](const double* row) {
    return Triple<Real>{read(row), read(row + set.points.stride),
                        read(row + 2 * set.points.stride)};
  };
  const auto field = [&](int row) { return set.weights + (row - tangent_row) * set.points.stride; };
  return {triple(set.points.coordinates), triple(field(tangent_row)), read(field(half_length_row)),
          triple(field(burgers_row))};
}

/// In all lanes.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Segment<Real> segment_at(const detail::Operand& set, int index) {
  return read_segment<Real>(set, [index](const double* row) { return Real(row[index]); });
}

/// Adds to a target's sums the field at `node`, from -1 to 1 along it, times a quadrature weight.
template <Quantity Kind, class Real>
KOKKOS_FORCEINLINE_FUNCTION void add_node(const Segment<Real>& target, const Real& node,
                                          const Real& weight, const Real* field, Real* sums) {
  if constexpr (Kind == Quantity::energy) {
    sums[0] += weight * target.half_length * field[0];
  } else {
    const Triple<Real> force =
        peach_koehler(field, target.burgers, target.tangent) * (0.5 * weight * target.half_length);
    for (int d = 0; d < 3; ++d) {
      sums[d] += force[d] * (1.0 - node);
      sums[3 + d] += force[d] * (1.0 + node);
    }
  }
}

}  // namespace farfield::dislocations
