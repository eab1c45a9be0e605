#pragma once

#include "engine/product.hpp"
#include "problem/exact_rows.hpp"
#include "problem/problem.hpp"
#include "problem/sample.hpp"

namespace farfield {

/// ‖Kw‖ for normal weights, as a root mean square, and for constant weights. For a gradient, they
/// are those of a mean component.
struct ProductNorms {
  double normal = 0;
  double constant = 0;
};

/// The exact sums of a sample of rows, for `check_vectors` vectors of weights on a sample of the
/// sources. The weights are scaled so that errors have the mean square that all sources give.
class RowCheck {
 public:
  RowCheck(const Problem& problem, Sample sample, SourceSample sources, std::uint64_t seed);

  const Sample& sample() const { return sample_; }
  const PointSet& sources() const { return sources_.points; }
  const ProductNorms& norms() const { return norms_; }

  /// The larger of a product's relative errors for normal and for constant weights, the same on all
  /// ranks. The product takes the sampled sources, and gives `targets` rows here. `places` has the
  /// row of each of the sample's, or -1. It gets `width` vectors at once. With a `goal`, one vector
  /// of signs is enough, unless that narrowly misses the goal.
  double measure(Product& product, int targets, const std::vector<int>& places, int width,
                 double goal = 0) const;

  /// The same for a product with all targets, if the sample was drawn without a tree.
  double measure_whole(Product& product, int width, double goal = 0) const;

 private:
  /// Those of a vector, for `count` of this rank's sources from `first` on.
  void fill_weights(int vector, int component, int first, int count, double* weights) const;
  std::vector<double> exact_sums(const detail::Evaluator& kernel) const;

  const Problem& problem_;
  Sample sample_;
  SourceSample sources_;
  std::uint64_t seed_;
  /// The exact sums for each vector, and then the sums of the squared entries.
  std::vector<double> exact_;
  ProductNorms norms_;
};

/// The share that `check_on_sample` draws, unless the sums of constant weights call for more.
double first_share_of_sources(const Problem& problem);

/// Draws about that many rows, and the sources, with the help of a tree whose leaves have about
/// `sampling_leaf_size` points.
RowCheck check_on_sample(const Problem& problem, const Tree& tree, int rows, std::uint64_t seed);
constexpr int sampling_leaf_size = 100;
/// The check of an earlier plan draws this many rows.
constexpr int rows_when_kept = sample_size / 4;

}  // namespace farfield
