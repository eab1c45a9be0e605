// Powers of two that bring values into the range of floats, and so change no digit.
#pragma once

#include <cstdint>

#include "base/views.hpp"

namespace farfield {

/// The one that brings the largest of the values to about 1, or 0 if none does. `count` is a
/// multiple of `lanes`.
double unit_scale(const Space& space, const double* values, std::int64_t count);

}  // namespace farfield
