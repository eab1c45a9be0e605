#pragma once

#include "engine/interpolation/expansions.hpp"

namespace farfield {

// In both, the polynomials at a point are evaluated once for all columns.

/// Sets the multipole expansions: leaves from their points (P2M), other boxes from their children.
void upward_pass(const Space& space, const Grids& grids, const detail::Operand& sources,
                 const Expansions& multipoles, int columns);

/// Adds each local expansion to its children's, and the leaves' to their points' sums (L2P).
void downward_pass(const Space& space, const Grids& grids, const Expansions& locals,
                   const detail::Operand& targets, int columns);

}  // namespace farfield
