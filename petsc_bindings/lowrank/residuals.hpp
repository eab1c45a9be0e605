// The residuals of eigenpairs and singular triplets, each relative to its own value.
#pragma once

#include "lowrank/factors.hpp"

namespace farfield::lowrank {

/// How some residuals compare with their values.
struct Verdict {
  /// The largest relative residual, and the place of its value.
  double worst = 0;
  int place = 0;
  /// How many values are zero to within rounding. They have no relative residual.
  int zeros = 0;
};

/// Each residual over the size of its value, or 0 where both are zero to within rounding. There is
/// a residual for each of the leading values, and more values may follow those.
std::vector<double> relative_residuals(const std::vector<double>& values,
                                       const std::vector<double>& residuals, Order order,
                                       double zero_share);
/// For the same arguments.
Verdict judge(const std::vector<double>& values, const std::vector<double>& residuals, Order order,
              double zero_share);
Verdict judge(const Factors& factors, Order order, double zero_share);

/// The share of the largest value below which an iteration need not converge: the values there are
/// zero, or noise of the product, or they must wait for a more accurate product anyway.
double unresolved_share(const Operand& matrix, const Request& request);

/// The place of the first value that is below `size` in magnitude, or else their number.
int first_below(const std::vector<double>& values, double size);

/// A v - value u, for the pairs from place `first` on. Collective.
Block residual_vectors(const Operand& matrix, const Factors& factors, int first);
/// Sets the residuals from place `first` on, by a block product, or two for singular triplets.
/// Collective.
void measure_residuals(const Operand& matrix, Factors& factors, int first);

}  // namespace farfield::lowrank
