#include "dislocations/check.hpp"

#include "dislocations/near.hpp"

namespace farfield::dislocations {
namespace {

constexpr int sampled_rows = 256;

/// A few large rows can hold most of the norm, and then of the error too.
std::vector<std::uint32_t> sizes_of(const Task& task, const std::vector<double>& rows) {
  const int width = width_of(task.quantity);
  double largest = 1e-300;
  for (const double value : rows) largest = std::max(largest, std::abs(value));
  largest = task.comm.reduced(largest, MPI_MAX);
  std::vector<std::uint32_t> sizes(task.targets.count, 1);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (std::isfinite(rows[k]))
      sizes[k / width] += static_cast<std::uint32_t>(5e8 * std::pow(rows[k] / largest, 2));
  }
  return sizes;
}

}  // namespace

SampleCheck::SampleCheck(const Task& task, const std::vector<double>& rows,
                         const Quadrature& quadrature, std::uint64_t seed)
    : task_(task),
      sample_(draw_by_size(task.comm, task.targets, sizes_of(task, rows), sampled_rows, seed)),
      exact_(sum_all_pairs(task, quadrature, sample_.points, task.sources)) {
  task.comm.reduce(exact_, MPI_SUM);
}

double SampleCheck::relative_error(const std::vector<double>& rows) const {
  const bool is_energy = task_.quantity == Quantity::energy;
  const int width = width_of(task_.quantity);
  // Long doubles, whose range holds the squares in any units.
  long double squares = 0;
  long double size = 0;
  for (const long double value : rows) size += is_energy ? value : value * value;
  for (std::size_t k = 0; k < exact_.size(); ++k) {
    const std::int64_t row = sample_.rows[k / width] - task_.targets.offsets[task_.comm.rank()];
    if (row < 0 || row >= task_.targets.count) continue;
    const long double error = rows[row * width + k % width] - exact_[k];
    squares += sample_.multiplicities[k / width] * error * error;
  }
  const std::vector<double> all =
      task_.comm.all_gather(std::vector{static_cast<double>(std::sqrt(squares)),
                                        static_cast<double>(is_energy ? size : std::sqrt(size))});
  double error = 0;
  double norm = 0;
  for (std::size_t k = 0; k < all.size(); k += 2) {
    error = std::hypot(error, all[k]);
    norm = is_energy ? norm + all[k + 1] : std::hypot(norm, all[k + 1]);
  }
  if (is_energy) error *= std::sqrt(static_cast<double>(task_.targets.total()));
  if (error == 0) return 0;
  return std::isnan(error + norm) ? HUGE_VAL : error / std::abs(norm);
}

}  // namespace farfield::dislocations
