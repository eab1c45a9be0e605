#pragma once

#include "engine/product.hpp"
#include "methods/split/patch.hpp"
#include "problem/problem.hpp"

namespace farfield::split {

/// Between any points in the box of a patch, which gets its transforms and spectra if it has none
/// yet. Collective.
std::unique_ptr<Product> make_product(const Problem& problem, Patch& patch, const PointSet& targets,
                                      const PointSet& sources, bool one_set,
                                      const Patch* parent = nullptr);

}  // namespace farfield::split
