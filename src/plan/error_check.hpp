#pragma once

#include <cstdint>

#include "engine/product.hpp"
#include "problem/row_check.hpp"

namespace farfield {

/// Measures plans on the tree on a sample of rows, against their exact sums.
class ErrorCheck {
 public:
  /// Draws the rows with the help of `domain`, and sums them. They serve every later domain too.
  ErrorCheck(const Problem& problem, const Domain& domain, const std::vector<int>& neighbours,
             std::uint64_t seed);

  /// The larger of the relative errors for normal and for constant weights, the same on all ranks.
  /// It runs the plan with the sampled rows as its only targets, at a fraction of a product's cost.
  double measure(const Domain& domain, const Interactions& lists, const SortedPoints& sources,
                 const Scheme& scheme, detail::Accuracy accuracy) const;

  const ProductNorms& norms() const { return rows_.norms(); }

 private:
  /// The plan's sums for the sampled rows, vector after vector.
  std::vector<double> approximate(const Domain& domain, const Interactions& lists,
                                  const SortedPoints& sources, const Scheme& scheme,
                                  detail::Accuracy accuracy) const;

  const Problem& problem_;
  RowCheck rows_;
  /// One row a vector: the random ones, then the constant one.
  Coordinates weights_;
};

}  // namespace farfield
