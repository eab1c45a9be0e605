#include "kernels/callback.hpp"

#include <algorithm>
#include <mutex>

#include "base/fail.hpp"
#include "base/host_access.hpp"
#include "farfield/detail/adapters.hpp"

namespace farfield {
namespace {

using detail::Points;

class CallbackEvaluator : public detail::Evaluator {
 public:
  CallbackEvaluator(KernelCallback callback, bool singular, bool exchanged)
      : callback_(std::move(callback)), singular_(singular), exchanged_(exchanged) {}

  bool add_sums(const Space& space, const detail::PairSums& sums) const override {
    if (runs_on_host) return false;
    space.fence();
    const HostPairSums copy(sums, 1, 1);
    const detail::PairSums& job = copy.job();
    guarded_for("farfield::near::callback", job.task_count, [&](int index) {
      const detail::Task task = job.tasks[index];
      for (int k = task.columns.begin; k < task.columns.end; ++k) {
        visit_rows(job.rows.points, task.rows, job.columns.points,
                   {job.ranges[k].begin, padded(job.ranges[k].end)},
                   [&](int i, Range part, const double* values) {
                     job.rows.sums[i] += std::inner_product(values, values + part.size(),
                                                            job.columns.weights + part.begin, 0.0);
                   });
      }
    });
    copy.write_back();
    return true;
  }

  void fill(const Space& space, const detail::Block& block) const override {
    space.fence();
    const int width = padded(block.column_count);
    const HostPoints rows(block.rows, block.row_count);
    const HostPoints columns(block.columns, width);
    const HostAccess<double> result(block.values, (block.row_count - 1) * block.stride + width);
    const int runs = (width + columns_per_call - 1) / columns_per_call;
    guarded_for("farfield::near::callback",
                (block.row_count + rows_per_call - 1) / rows_per_call * runs, [&](int item) {
                  const int row = item / runs * rows_per_call;
                  const int column = item % runs * columns_per_call;
                  visit_rows(rows, {row, std::min(row + rows_per_call, block.row_count)}, columns,
                             {column, std::min(column + columns_per_call, width)},
                             [&](int i, Range part, const double* values) {
                               std::copy_n(values, part.size(),
                                           result.data() + i * block.stride + part.begin);
                             });
                });
    result.write_back();
  }

  void fill_here(const detail::Block& block) const override {
    visit_rows(block.rows, {0, block.row_count}, block.columns, {0, padded(block.column_count)},
               [&](int i, Range part, const double* values) {
                 std::copy_n(values, part.size(), block.values + i * block.stride + part.begin);
               });
  }

  std::shared_ptr<const Evaluator> transposed() const override {
    return std::make_shared<CallbackEvaluator>(callback_, singular_, !exchanged_);
  }

 private:
  /// Evaluates rows against columns in small blocks, and calls visit(row, some columns, values).
  template <class Visit>
  void visit_rows(const Points& rows, Range row_range, const Points& columns, Range column_range,
                  const Visit& visit) const {
    thread_local std::vector<double> x;
    thread_local std::vector<double> y;
    double values[rows_per_call * columns_per_call];
    for (int j = column_range.begin; j < column_range.end; j += columns_per_call) {
      const Range part{j, std::min(j + columns_per_call, column_range.end)};
      interleave(columns, part, y);
      for (int i = row_range.begin; i < row_range.end; i += rows_per_call) {
        const int m = std::min(rows_per_call, row_range.end - i);
        interleave(rows, {i, i + m}, x);
        evaluate(rows.dimension, m, x.data(), part.size(), y.data(), values);
        for (int r = 0; r < m; ++r) visit(i + r, part, values + r * part.size());
      }
    }
  }

  void evaluate(int dimension, int m, const double* x, int n, const double* y,
                double* values) const {
    if (exchanged_) {
      double flipped[rows_per_call * columns_per_call];
      callback_(dimension, n, y, m, x, flipped);
      for (int k = 0; k < m * n; ++k) values[k] = flipped[k % n * m + k / n];
    } else {
      callback_(dimension, m, x, n, y, values);
    }
    for (int first = 0; first < m * n; first += pack_width) {
      if (detail::all_lanes(abs(load<Pack>(values + first)) <= Pack(DBL_MAX))) continue;
      for (int k = first; k < first + pack_width; ++k) {
        const double* target = x + k / n * dimension;
        if (std::equal(target, target + dimension, y + k % n * dimension)) {
          values[k] = detail::without_singularity(values[k], singular_);
        }
      }
    }
  }

  KernelCallback callback_;
  bool singular_;
  bool exchanged_;
};

}  // namespace

void interleave(const Points& points, Range range, std::vector<double>& result) {
  result.resize(static_cast<std::size_t>(range.size()) * points.dimension);
  for (int d = 0; d < points.dimension; ++d) {
    const double* from = points.coordinates + d * points.stride + range.begin;
    for (int i = 0; i < range.size(); ++i) result[i * points.dimension + d] = from[i];
  }
}

KernelCallback made_safe(KernelCallback callback, const KernelTraits& traits) {
  if (!callback) reject("the kernel callback is empty");
  if (traits.thread_safe) return callback;
  return [callback = std::move(callback), mutex = std::make_shared<std::mutex>()](auto... all) {
    const std::lock_guard lock(*mutex);
    callback(all...);
  };
}

std::shared_ptr<const detail::Evaluator> callback_evaluator(KernelCallback callback,
                                                            bool singular) {
  return std::make_shared<CallbackEvaluator>(std::move(callback), singular, false);
}

Kernel callback_kernel(KernelCallback callback, const KernelTraits& traits) {
  detail::BoundKernel bound{
      callback_evaluator(made_safe(std::move(callback), traits), traits.singular), traits,
      callback_operations};
  return {"callback", traits.symmetric,
          [kept = std::move(bound)](const std::vector<double>& /*length_scales*/) {
            return detail::BoundKernel(kept);
          }};
}

}  // namespace farfield
