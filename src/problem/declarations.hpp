#pragma once

#include "base/views.hpp"
#include "farfield/kernel.hpp"

namespace farfield {

/// Throws if the kernel's traits contradict each other, or its values on a few pairs
/// of the points. The direct sum relies on symmetry too, and no later check would catch it there.
void check_declarations(const detail::BoundKernel& kernel, const HostCoordinates& targets,
                        const HostCoordinates& sources, const std::vector<double>& length_scales,
                        double tolerance);

}  // namespace farfield
