// A start for the eigenvectors of a large kernel matrix, from those of a far smaller one.
#pragma once

#include "lowrank/factors.hpp"

namespace farfield::lowrank {

/// Gathers the points of a symmetric MATFMM into cells, has `solve` find a sketch's width of
/// eigenpairs for the cells' centres and weights, and extends those to the points by Nyström's
/// formula. Nothing if the matrix does not suit, or if a wanted eigenvector could hide within the
/// cells. Collective.
std::optional<Block> coarse_start(const Operand& matrix, const Request& request,
                                  const std::function<Factors(const Operand&)>& solve);

}  // namespace farfield::lowrank
