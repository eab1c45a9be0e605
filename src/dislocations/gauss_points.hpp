// Gauss's points on sorted pieces. Those of slot s have the slots from s times their count on.
#pragma once

#include "dislocations/quadrature.hpp"
#include "dislocations/task.hpp"
#include "geometry/sorted_points.hpp"

namespace farfield::dislocations {

/// Their values come in the order of their slots.
SortedPoints gauss_points(const GaussRule& rule, const SortedPoints& sorted,
                          const detail::Operand& pieces);

/// The 9 components of bᵢ tⱼ ds.
Coordinates gauss_densities(const GaussRule& rule, const detail::Operand& pieces);

/// Adds the integrals of a field at the points to the pieces' sums: of the stress for the forces,
/// and of the potentials of bᵢ tⱼ for the energy.
void add_integrals(Quantity quantity, const GaussRule& rule, const Coordinates& field,
                   const detail::Operand& pieces);

}  // namespace farfield::dislocations
