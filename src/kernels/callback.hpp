// What the scalar and the tensor callbacks share. They run on the host in every build.
#pragma once

#include <numeric>

#include "base/views.hpp"
#include "farfield/kernel.hpp"

namespace farfield {

constexpr int rows_per_call = 16;
constexpr int columns_per_call = 128;
/// What SIMD does in the time of one scalar value.
constexpr double callback_operations = 400;

/// One that any threads may call. Throws if it is empty.
KernelCallback made_safe(KernelCallback callback, const KernelTraits& traits);

/// Of a scalar callback that is safe.
std::shared_ptr<const detail::Evaluator> callback_evaluator(KernelCallback callback, bool singular);

/// The coordinates of a range, point after point.
void interleave(const detail::Points& points, Range range, std::vector<double>& result);

}  // namespace farfield
