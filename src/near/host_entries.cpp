#include "near/host_entries.hpp"

#include <mutex>

#include "kernels/binding.hpp"
#include "kernels/tensor_evaluator.hpp"
#include "near/entries.hpp"
#include "near/gram.hpp"

namespace farfield {

HostEntries::HostEntries(const Kernel& kernel, int dimension)
    : divisors_(scales_by_dimension(kernel, dimension)) {
  const detail::BoundKernel bound = with_profile(bind_kernel(kernel, divisors_));
  shape_ = shape_of(*bound.evaluator);
  for (int k = 0; k < shape_.rows * shape_.columns; ++k)
    components_.push_back(entry_of(bound.evaluator, k / shape_.columns, k % shape_.columns));
  if (bound.scales_itself) divisors_.assign(dimension, 1);
}

void HostEntries::fill(PointList targets, PointList sources, double* block) const {
  if (shape_.is_scalar()) return fill_component(*components_[0], targets, sources, block);
  const std::size_t count = sources.count;
  thread_local std::vector<double> values;
  values.resize(targets.count * count);
  for (int k = 0; k < count_of(components_); ++k) {
    fill_component(*components_[k], targets, sources, values.data());
    for (std::size_t i = 0; i < std::size_t(targets.count); ++i) {
      double* row = block + (i * shape_.rows + k / shape_.columns) * count * shape_.columns;
      for (std::size_t j = 0; j < count; ++j)
        row[j * shape_.columns + k % shape_.columns] = values[i * count + j];
    }
  }
}

void HostEntries::fill_component(const detail::Evaluator& kernel, PointList targets,
                                 PointList sources, double* block) const {
  const std::size_t stride = sources.count;
  if (targets.count == 0 || sources.count == 0) return;
  if constexpr (!runs_on_host) {  // the kernel's data are on the device
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    const auto set_of = [&](PointList list) {
      return make_point_set(dimension(), list.count,
                            [&](int d, int k) { return list[k][d] / divisors_[d]; });
    };
    const HostBlock values = exact_block(kernel, set_of(targets), set_of(sources));
    for (int i = 0; i < targets.count; ++i) std::copy_n(&values(i, 0), stride, block + i * stride);
    return;
  }
  constexpr int width = sweep_capacity<double>;
  constexpr int height = 2 * lanes;
  thread_local Buffer<double> rows;
  thread_local Buffer<double> columns;
  thread_local Buffer<double> values;
  rows.shape(dimension(), height);
  columns.shape(dimension(), sweep_stride<double>);
  values.shape(height, sweep_stride<double>);
  const auto lay_out = [&](PointList list, const Buffer<double>& to) {
    for (int d = 0; d < dimension(); ++d) {
      for (int k = 0; k < list.count; ++k) to[d][k] = list[k][d];
      std::fill(to[d] + list.count, to[d] + padded(list.count), list[0][d]);
      for (int k = 0; k < padded(list.count) && divisors_[d] != 1; ++k) to[d][k] /= divisors_[d];
    }
    return detail::Points{to[0], to.stride(), dimension()};
  };
  if (kernel.profile() != nullptr && std::min(targets.count, sources.count) >= height) {
    thread_local GramValues gram;
    rows.shape(dimension(), padded(targets.count) | lanes);
    gram.set_rows(kernel, lay_out(targets, rows), targets.count);
    for (int j = 0; j < sources.count; j += width) {
      const int count = std::min(width, sources.count - j);
      gram.set_columns(lay_out(sources.part(j, count), columns), count);
      for (int i = 0; i < targets.count; ++i)
        std::copy_n(gram.at(i), count, block + i * stride + j);
    }
    return;
  }
  for (int j = 0; j < sources.count; j += width) {
    const int count = std::min(width, sources.count - j);
    const detail::Points y = lay_out(sources.part(j, count), columns);
    for (int i = 0; i < targets.count; i += height) {
      const int some = std::min(height, targets.count - i);
      kernel.fill_tiles(
          {lay_out(targets.part(i, some), rows), (some + tile_rows - 1) / tile_rows * tile_rows, y,
           count, values[0], values.stride()},
          detail::Accuracy::full);
      for (int r = 0; r < some; ++r) std::copy_n(values[r], count, block + (i + r) * stride + j);
    }
  }
}

double HostEntries::diagonal(const double* point) const {
  double value = 0;
  fill({point, 1, 0}, {point, 1, 0}, &value);
  return value;
}

}  // namespace farfield
