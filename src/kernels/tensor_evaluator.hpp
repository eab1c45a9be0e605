// Tensor kernels in a product: each component of the weights and of the sums is a column.
#pragma once

#include "base/views.hpp"
#include "farfield/detail/blocks.hpp"

namespace farfield {
namespace detail {

/// As a scalar kernel it is a fixed mixture of the entries, of about the block's Frobenius norm.
/// That is what the planner probes.
class TensorEvaluator : public Evaluator {
 public:
  TensorEvaluator(std::shared_ptr<const BlockEvaluator> blocks, BlockShape shape,
                  bool transposed = false);

  BlockShape shape() const { return shape_; }
  /// The scalar kernel that sums the entries, row after row, times the coefficients.
  std::shared_ptr<const Evaluator> combination(const std::vector<double>& coefficients) const;
  std::shared_ptr<const Evaluator> entry(int row, int column) const;
  /// The mixture of the transposed block at the same points. Blocks must be square.
  std::shared_ptr<const Evaluator> flipped_mixture() const;

  const BlockEvaluator& blocks() const { return *blocks_; }
  /// Whether this is the transpose of the kernel that `blocks` evaluates.
  bool is_transposed() const { return transposed_; }

  bool add_sums(const Space& space, const PairSums& sums) const override {
    return mixture_->add_sums(space, sums);
  }
  void fill(const Space& space, const Block& block) const override { mixture_->fill(space, block); }
  void fill_here(const Block& block) const override { mixture_->fill_here(block); }
  const TensorEvaluator* tensor() const override { return this; }
  std::shared_ptr<const Evaluator> transposed() const override;

 private:
  std::shared_ptr<const BlockEvaluator> blocks_;
  BlockShape shape_;
  bool transposed_;
  std::shared_ptr<const Evaluator> mixture_;
};

}  // namespace detail

/// 1 by 1 for a scalar kernel.
inline BlockShape shape_of(const detail::Evaluator& kernel) {
  return kernel.tensor() != nullptr ? kernel.tensor()->shape() : BlockShape();
}

/// One entry of the kernel's blocks, as a scalar kernel.
inline std::shared_ptr<const detail::Evaluator> entry_of(
    const std::shared_ptr<const detail::Evaluator>& kernel, int row, int column) {
  return kernel->tensor() != nullptr ? kernel->tensor()->entry(row, column) : kernel;
}

/// Throws on a shape that is out of range, or that the traits rule out.
void check_shape(BlockShape shape, const KernelTraits& traits);

}  // namespace farfield
