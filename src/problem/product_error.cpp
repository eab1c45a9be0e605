#include "problem/product_error.hpp"

#include <algorithm>
#include <cmath>

#include "base/staging.hpp"
#include "problem/sample.hpp"

namespace farfield {
namespace {

/// The size of the largest row of a column, in the draw. A row of zeros has the size 1.
constexpr double largest_row_size = 1e6;

/// Infinite if an entry is not finite.
double largest_of(const Communicator& comm, const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values)
    largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : HUGE_VAL;
  return comm.reduced(largest, MPI_MAX);
}

}  // namespace

std::vector<ColumnError> sample_errors(const Communicator& comm, const detail::Input& result,
                                       int block, int wanted, std::uint64_t seed,
                                       const ExactTargets& exact_rows) {
  // The draw favours the rows where a column is large. Columns are read again rather than kept.
  std::vector<double> column(result.rows);
  std::vector<double> largest(result.columns);
  std::vector<std::uint32_t> sizes(result.rows / block, 1);
  for (std::int64_t c = 0; c < result.columns; ++c) {
    read_column(result.column(c), column.data());
    largest[c] = largest_of(comm, column);
    if (!(largest[c] > 0 && largest[c] < HUGE_VAL)) continue;
    for (std::size_t k = 0; k < column.size(); ++k) {
      const double size = largest_row_size * std::pow(column[k] / largest[c], 2);
      sizes[k / block] = std::max(sizes[k / block], static_cast<std::uint32_t>(size));
    }
  }
  const RowDraw draw = draw_rows(comm, sizes, wanted, seed + 1);
  const std::vector<double> exact = exact_rows(draw.own);

  std::vector<ColumnError> errors;
  const std::size_t count = draw.own.size() * block;
  for (std::int64_t c = 0; c < result.columns; ++c) {
    const auto first = exact.begin() + c * static_cast<std::ptrdiff_t>(count);
    const std::vector<double> sums(first, first + static_cast<std::ptrdiff_t>(count));
    const double unit = std::max(largest[c], largest_of(comm, sums));  // against overflow
    if (!(unit > 0 && unit < HUGE_VAL)) {
      errors.push_back({unit, 1});
      continue;
    }
    read_column(result.column(c), column.data());
    enum { error, sampled_norm, result_norm };
    std::vector<double> squares(3);
    for (std::size_t k = 0; k < count; ++k) {
      const double value = column[std::size_t(draw.own[k / block]) * block + k % block];
      squares[error] += draw.multiplicities[k / block] * std::pow((value - sums[k]) / unit, 2);
      squares[sampled_norm] += draw.multiplicities[k / block] * std::pow(sums[k] / unit, 2);
    }
    for (const double value : column) squares[result_norm] += std::pow(value / unit, 2);
    comm.reduce(squares, MPI_SUM);
    // All rows of the result tell the norm better than the sample, unless they are mostly error.
    const bool is_close = squares[error] < 0.01 * squares[result_norm];
    errors.push_back(
        {comm.reduced(unit * std::sqrt(squares[error]), MPI_MAX),
         comm.reduced(unit * std::sqrt(squares[is_close ? result_norm : sampled_norm]), MPI_MAX)});
  }
  return errors;
}

double worst_of(const std::vector<ColumnError>& errors) {
  double worst = 0;
  for (const ColumnError& error : errors) worst = std::max(worst, error.relative());
  return worst;
}

}  // namespace farfield
