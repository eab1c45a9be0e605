#pragma once

#include "near/entries.hpp"

namespace farfield {

/// A translation-invariant kernel at each of the differences y - x. Throws if a value is not
/// finite. Tiny values are 0, since they would lead to subnormal numbers, which stall the
/// processor.
std::vector<double> sample_kernel(const detail::Evaluator& kernel, const PointSet& differences);

}  // namespace farfield
