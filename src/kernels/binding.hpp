// From a Kernel, which knows no points, to one that is ready for a dimension and its length scales.
#pragma once

#include <cstdint>

#include "farfield/kernel.hpp"

namespace farfield {

/// One length scale for each dimension. Throws if the kernel has another number of them.
std::vector<double> scales_by_dimension(const Kernel& kernel, std::int64_t dimension);

/// With one length scale for each dimension. Throws if the kernel takes points of another
/// dimension.
detail::BoundKernel bind_kernel(const Kernel& kernel, const std::vector<double>& scales);

// These two give the kernel of the transposed matrix: k(y, x)ᵀ.
detail::BoundKernel transposed_kernel(detail::BoundKernel kernel);
Kernel transposed_kernel(const Kernel& kernel);

}  // namespace farfield
