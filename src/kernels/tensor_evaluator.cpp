#include "kernels/tensor_evaluator.hpp"

#include "base/fail.hpp"
#include "base/random.hpp"

namespace farfield {
namespace {

/// Of sizes near 1, so that no entry is lost, and at random, so that none cancel.
std::vector<double> mixture_coefficients(BlockShape shape) {
  std::vector<double> coefficients(std::size_t(shape.rows) * shape.columns);
  for (std::size_t k = 0; k < coefficients.size(); ++k)
    coefficients[k] =
        std::copysign(0.6 + 0.8 * random_uniform(0, 0, k), random_uniform(0, 1, k) - 0.5);
  return coefficients;
}

std::vector<double> flipped(const std::vector<double>& block, BlockShape shape) {
  std::vector<double> result(block.size());
  for (int k = 0; k < count_of(block); ++k)
    result[k % shape.columns * shape.rows + k / shape.columns] = block[k];
  return result;
}

}  // namespace

void check_shape(BlockShape shape, const KernelTraits& traits) {
  if (std::min(shape.rows, shape.columns) < 1 ||
      std::max(shape.rows, shape.columns) > BlockShape::largest) {
    reject("a block has 1 to ", BlockShape::largest, " rows and columns, not ", shape.rows, " by ",
           shape.columns);
  }
  if (shape.rows != shape.columns &&
      (traits.symmetric || traits.antisymmetric || traits.symmetric_blocks))
    reject("blocks of ", shape.rows, " by ", shape.columns,
           " cannot be declared symmetric in any way");
}

namespace detail {

TensorEvaluator::TensorEvaluator(std::shared_ptr<const BlockEvaluator> blocks, BlockShape shape,
                                 bool transposed)
    : blocks_(std::move(blocks)),
      shape_(shape),
      transposed_(transposed),
      mixture_(combination(mixture_coefficients(shape))) {}

std::shared_ptr<const Evaluator> TensorEvaluator::combination(
    const std::vector<double>& coefficients) const {
  return transposed_ ? blocks_->combination(flipped(coefficients, shape_))->transposed()
                     : blocks_->combination(coefficients);
}

std::shared_ptr<const Evaluator> TensorEvaluator::entry(int row, int column) const {
  std::vector<double> coefficients(std::size_t(shape_.rows) * shape_.columns);
  coefficients[row * shape_.columns + column] = 1;
  return combination(coefficients);
}

std::shared_ptr<const Evaluator> TensorEvaluator::flipped_mixture() const {
  return combination(flipped(mixture_coefficients(shape_), shape_));
}

std::shared_ptr<const Evaluator> TensorEvaluator::transposed() const {
  return std::make_shared<TensorEvaluator>(blocks_, BlockShape{shape_.columns, shape_.rows},
                                           !transposed_);
}

BoundKernel bind_tensor(std::shared_ptr<const BlockEvaluator> blocks, BlockShape shape,
                        const KernelTraits& traits, double operations) {
  check_shape(shape, traits);
  BoundKernel bound{std::make_shared<TensorEvaluator>(std::move(blocks), shape), traits,
                    operations};
  bound.transfers =
      traits.symmetric_blocks ? shape.rows * (shape.rows + 1) / 2 : shape.rows * shape.columns;
  return bound;
}

}  // namespace detail
}  // namespace farfield
