#pragma once

#include "interpolation/expansions.hpp"

namespace farfield {

/// Sets the multipole expansions: leaves from their points (P2M), other boxes from their children.
void upward_pass(const Space& space, const Grid& grid, const detail::Operand& sources,
                 const Expansions& multipoles);

/// Adds each local expansion to its children's, and the leaves' to their points' sums (L2P).
void downward_pass(const Space& space, const Grid& grid, const Expansions& locals,
                   const detail::Operand& targets);

}  // namespace farfield
