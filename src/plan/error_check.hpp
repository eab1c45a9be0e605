#pragma once

#include <cstdint>

#include "plan/problem.hpp"
#include "plan/sample.hpp"
#include "product/pipeline.hpp"

namespace farfield {

/// ‖Kw‖ for normal weights, as a root mean square, and for constant weights. For a gradient, they
/// are those of a mean component.
struct ProductNorms {
  double normal = 0;
  double constant = 0;
};

/// Measures plans on a sample of rows, against their exact sums.
class ErrorCheck {
 public:
  /// Draws the rows with the help of `domain`, and sums them. They serve every later domain too.
  ErrorCheck(const Problem& problem, const Domain& domain, const std::vector<int>& neighbours,
             std::uint64_t seed);

  /// The larger of the relative errors for normal and for constant weights, the same on all ranks.
  /// It runs the plan with the sampled rows as its only targets, at a fraction of a product's cost.
  double measure(const Domain& domain, const Interactions& lists, const SortedPoints& sources,
                 const Scheme& scheme, detail::Accuracy accuracy) const;

  const ProductNorms& norms() const { return norms_; }

 private:
  /// The plan's sums for the sampled rows, vector after vector.
  std::vector<double> approximate(const Domain& domain, const Interactions& lists,
                                  const SortedPoints& sources, const Scheme& scheme,
                                  detail::Accuracy accuracy) const;

  const Problem& problem_;
  Sample sample_;
  /// One row a vector: the random ones, then the constant one.
  Coordinates weights_;
  /// The exact sums for each vector, and then the sums of the squared entries.
  std::vector<double> exact_;
  ProductNorms norms_;
};

}  // namespace farfield
