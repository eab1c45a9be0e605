// Tensor kernels whose blocks come from a user's function.
#include "kernels/callback.hpp"
#include "kernels/tensor_evaluator.hpp"

namespace farfield {
namespace {

class CallbackBlocks : public detail::BlockEvaluator,
                       public std::enable_shared_from_this<CallbackBlocks> {
 public:
  CallbackBlocks(KernelCallback callback, BlockShape shape, bool singular)
      : callback_(std::move(callback)), shape_(shape), singular_(singular) {}

  bool add_sums(const Space& /*space*/, const detail::BlockSums& /*sums*/) const override {
    return false;
  }

  void add_task(const detail::BlockSums& sums, const detail::Task& task) const override {
    for (int k = task.columns.begin; k < task.columns.end; ++k) {
      Range range = sums.job.ranges[k];
      if (task.triangle && k == task.columns.begin) {  // a cell with itself is summed one way
        add_range(sums, task.rows, task.rows, 0);
        range.begin = padded(task.rows.end);
      }
      add_range(sums, task.rows, range, sums.mirror);
    }
  }

  std::shared_ptr<const detail::Evaluator> combination(
      const std::vector<double>& coefficients) const override {
    const auto scalar = [self = shared_from_this(), coefficients](int dimension, int m,
                                                                  const double* x, int n,
                                                                  const double* y, double* values) {
      const double* block = self->evaluate(dimension, m, x, n, y);
      for (int k = 0; k < m * n; ++k, block += coefficients.size())
        values[k] = std::inner_product(coefficients.begin(), coefficients.end(), block, 0.0);
    };
    return callback_evaluator(scalar, false);
  }

 private:
  int size() const { return shape_.rows * shape_.columns; }

  /// Good until this thread's next call.
  const double* evaluate(int dimension, int m, const double* x, int n, const double* y) const {
    thread_local std::vector<double> blocks;
    blocks.assign(std::size_t(m) * n * size(), 0.0);
    callback_(dimension, m, x, n, y, blocks.data());
    for (int k = 0; k < m * n * size(); ++k) {
      if (std::isfinite(blocks[k])) continue;
      const double* target = x + k / size() / n * dimension;
      if (std::equal(target, target + dimension, y + k / size() % n * dimension))
        blocks[k] = detail::without_singularity(blocks[k], singular_);
    }
    return blocks.data();
  }

  void add_range(const detail::BlockSums& sums, Range rows, Range columns, double mirror) const {
    thread_local std::vector<double> places[2];
    // The callback's targets and sources.
    const detail::Operand& targets = sums.transposed ? sums.job.columns : sums.job.rows;
    const detail::Operand& sources = sums.transposed ? sums.job.rows : sums.job.columns;
    if (sums.transposed) std::swap(rows, columns);
    const double forward = sums.transposed ? 0 : 1;
    const double backward = sums.transposed ? 1 : mirror;
    for (int j = columns.begin; j < columns.end; j += columns_per_call) {
      const int n = std::min(columns_per_call, columns.end - j);
      interleave(sources.points, {j, j + n}, places[1]);
      for (int i = rows.begin; i < rows.end; i += rows_per_call) {
        const int m = std::min(rows_per_call, rows.end - i);
        interleave(targets.points, {i, i + m}, places[0]);
        const double* blocks =
            evaluate(targets.points.dimension, m, places[0].data(), n, places[1].data());
        for (int k = 0; k < m * size(); ++k) {
          const int entry = k % size();
          const std::ptrdiff_t row =
              entry / shape_.columns * targets.points.stride + i + k / size();
          const std::ptrdiff_t column = entry % shape_.columns * sources.points.stride + j;
          const double* values = blocks + k / size() * n * size() + entry;
          if (forward != 0) {
            double sum = 0;
            for (int s = 0; s < n; ++s) sum += values[s * size()] * sources.weights[column + s];
            targets.sums[row] += sum;
          }
          for (int s = 0; s < n && backward != 0; ++s)
            sources.sums[column + s] += backward * targets.weights[row] * values[s * size()];
        }
      }
    }
  }

  KernelCallback callback_;
  BlockShape shape_;
  bool singular_;
};

}  // namespace

Kernel tensor_callback_kernel(KernelCallback callback, BlockShape shape,
                              const KernelTraits& traits) {
  const auto blocks = std::make_shared<CallbackBlocks>(made_safe(std::move(callback), traits),
                                                       shape, traits.singular);
  const detail::BoundKernel bound = detail::bind_tensor(
      blocks, shape, traits, callback_operations + 100.0 * shape.rows * shape.columns);
  return {
      "tensor callback",
      traits.symmetric,
      [bound](const std::vector<double>& /*length_scales*/) { return detail::BoundKernel(bound); },
      {},
      shape};
}

}  // namespace farfield
