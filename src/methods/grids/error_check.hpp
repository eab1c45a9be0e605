#pragma once

#include "problem/row_check.hpp"

namespace farfield::grids {

/// The share that the check draws, unless the sums of constant weights call for more.
double first_share_of_sources(const Problem& problem);

/// Measures plans on the tree on a sample of the rows and of the sources, against their exact sums.
class ErrorCheck {
 public:
  /// Draws both with the help of `tree`. They serve every later tree too.
  ErrorCheck(const Problem& problem, const Tree& tree, int rows, std::uint64_t seed);

  /// As RowCheck::measure does. It runs the plan between the sampled points alone.
  double measure(const Tree& tree, const Interactions& lists, const Scheme& scheme,
                 detail::Accuracy accuracy, double goal) const;

  const ProductNorms& norms() const { return rows_->norms(); }

 private:
  const Problem& problem_;
  std::optional<RowCheck> rows_;
};

}  // namespace farfield::grids
