#pragma once

#include <cstdint>

#include "plan/problem.hpp"
#include "product/pipeline.hpp"

namespace farfield {

/// Measures plans on a sample of rows, against their exact sums.
class ErrorCheck {
 public:
  /// Draws the rows with the help of `tree`, and sums them. They serve every later tree too.
  ErrorCheck(const Problem& problem, const Tree& tree, std::uint64_t seed);

  /// The larger of the relative errors for normal and for constant weights. It runs the plan with
  /// the sampled rows as its only targets, at a fraction of the cost of a product.
  double measure(const Tree& tree, const Interactions& lists, const SortedPoints& sources,
                 const Scheme& scheme) const;

 private:
  const Problem& problem_;
  std::vector<int> rows_;
  /// How many rows each sampled one stands for.
  std::vector<double> multiplicities_;
  PointSet points_;
  /// One row a vector: the normal ones, then the constant one.
  Coordinates weights_;
  /// The exact sums for each vector, and then the sums of the squared entries.
  HostCoordinates exact_;
};

/// Throws an error that names the entry of row `target` that is not finite, or else the overflow.
[[noreturn]] void explain_non_finite_row(const Problem& problem, int target);

}  // namespace farfield
