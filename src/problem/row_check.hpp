#pragma once

#include "problem/exact_rows.hpp"
#include "problem/problem.hpp"
#include "problem/sample.hpp"

namespace farfield {

/// The check sees a sample of the rows and of the weights. So its figure is raised by a margin, and
/// a plan aims further below the tolerance still.
constexpr double check_margin = 1.5;
constexpr double check_safety = 3;

/// ‖Kw‖ for normal weights, as a root mean square, and for constant weights. For a gradient, they
/// are those of a mean component.
struct ProductNorms {
  double normal = 0;
  double constant = 0;
};

/// The exact sums of a sample of rows, for `check_vectors` vectors of weights.
class RowCheck {
 public:
  RowCheck(const Problem& problem, Sample sample, std::uint64_t seed);

  const Sample& sample() const { return sample_; }
  const ProductNorms& norms() const { return norms_; }

  /// Those of a vector, for `count` of this rank's sources from `first` on.
  void fill_weights(int vector, int first, int count, double* weights, int component = 0) const;
  /// The larger of the relative errors for normal and for constant weights, the same on all ranks.
  /// `sums` are those of the sample, vector after vector, and in each component after component.
  double error_of(const std::vector<double>& sums) const;

 private:
  std::vector<double> exact_sums(const detail::Evaluator& kernel) const;

  const Problem& problem_;
  Sample sample_;
  std::uint64_t seed_;
  /// The exact sums for each vector, and then the sums of the squared entries.
  std::vector<double> exact_;
  ProductNorms norms_;
};

}  // namespace farfield
