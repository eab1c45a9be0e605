// Holds the result of any solver to one standard: each pair is accurate relative to its own value.
#pragma once

#include "lowrank/residuals.hpp"

namespace farfield::lowrank {

struct Decomposition {
  /// With their remainder. Their residuals include the error of the product.
  Factors factors;
  /// The matrix, with the products that the factors took in the end.
  Operand matrix;
  Verdict verdict;
};

/// Runs a solver and checks its pairs. Where they fall short it iterates on them, unless the user
/// has set the solver's end, or it runs the solver again with a more accurate product. What still
/// falls short becomes the failure of the factors. Collective.
Decomposition decompose_accurately(Operand matrix, const Request& request, bool is_slepc,
                                   const std::function<Factors(const Operand&)>& solve);

}  // namespace farfield::lowrank
