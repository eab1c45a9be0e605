#pragma once

#include "problem/row_check.hpp"

namespace farfield::grids {

/// Runs a plan between the sampled points alone, and measures it as RowCheck::measure does.
double measure_on_tree(const Problem& problem, const RowCheck& check, const Tree& tree,
                       const Interactions& lists, const Scheme& scheme, detail::Accuracy accuracy,
                       double goal);

}  // namespace farfield::grids
