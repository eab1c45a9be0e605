#pragma once

#include "regression/system.hpp"

namespace farfield::regression {

/// log det A = log det P + trace log(Fᵀ A F), where P⁻¹ = F Fᵀ is the preconditioner. The trace is
/// small, and comes from Lanczos quadrature on random signs. Those stop when a step changes the
/// estimate by less than `accuracy` for each point. NaN if they never do, or if A is not positive
/// definite. Collective.
double log_determinant(const RidgeSystem& system, double accuracy);

}  // namespace farfield::regression
