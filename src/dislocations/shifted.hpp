// One derivative of the stress's kernel moves onto the sources' polynomials (the thesis's 6.2.3).
#pragma once

#include "methods/transfers/tensor.hpp"

namespace farfield::dislocations {

/// The place of an entry among xx, yy, zz, yz, xz, xy.
KOKKOS_FORCEINLINE_FUNCTION constexpr int voigt(int i, int j) { return i == j ? i : 6 - i - j; }

/// Turns the 9 expansions of bₖ tᵢ into Pⱼᵢ = -ε(j, m, k) ∂ₘ(bₖ tᵢ), and gives `inner` the 6 of
/// Pᵢᵢ and Pᵢⱼ + Pⱼᵢ.
std::shared_ptr<TransferScheme> shifted_scheme(std::shared_ptr<TransferScheme> inner);

}  // namespace farfield::dislocations
