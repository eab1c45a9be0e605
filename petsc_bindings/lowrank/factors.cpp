#include "lowrank/factors.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/views.hpp"

namespace farfield::lowrank {
namespace {

/// Runs `compute` on the first rank, and gives the others what it leaves in the factors.
void compute_once(const Communicator& comm, SmallFactors& factors,
                  const std::function<void()>& compute) {
  comm.collectively([&] {
    if (comm.rank() == 0) compute();
    for (std::vector<double>* part : {&factors.values, &factors.left.values, &factors.right.values})
      comm.reduce(*part, MPI_SUM);
  });
}

}  // namespace

Usage Request::usage(bool by_slepc) const {
  constexpr int usual_passes = 5;
  if (!rank) return many_blocks;
  const int width = std::min(*rank + oversampling.value_or(10), 1'000'000);
  return {usual_passes * width, by_slepc ? 1 : width};
}

int Request::sketch_width(const Operand& matrix) const {
  const std::int64_t wanted = rank.value();
  const std::int64_t width = oversampling ? wanted + *oversampling : whole_panels(wanted + 10);
  return static_cast<int>(std::min(width, matrix.largest_rank()));
}

double Factors::relative_error() const {
  const double rest = remainder.value();
  return rest == 0 ? 0 : rest / std::sqrt(squares_from(values) + rest * rest);
}

double Factors::largest() const { return std::max(largest_of(values), largest_of(others)); }

SmallFactors small_eigenpairs(const Communicator& comm, Dense matrix, Order order) {
  const int size = matrix.rows();
  SmallFactors result{std::vector<double>(size), Dense(size, size)};
  compute_once(comm, result, [&] {
    for (int j = 0; j < size; ++j) {
      for (int i = j + 1; i < size; ++i) matrix(i, j) = (matrix(i, j) + matrix(j, i)) / 2;
    }
    const std::vector<double> values = symmetric_eigenvalues(matrix);
    std::vector<int> places(size);
    std::iota(places.rbegin(), places.rend(), 0);
    if (order == Order::magnitude) {
      std::stable_sort(places.begin(), places.end(),
                       [&](int a, int b) { return std::abs(values[a]) > std::abs(values[b]); });
    }
    for (int k = 0; k < size; ++k) {
      result.values[k] = values[places[k]];
      copy(matrix.part(places[k], 1), result.left.part(k, 1));
    }
  });
  return result;
}

SmallFactors small_svd(const Communicator& comm, Dense matrix) {
  const int size = matrix.rows();
  SmallFactors result{std::vector<double>(size), Dense(size, size), Dense(size, size)};
  compute_once(comm, result, [&] {
    result.values = singular_values(std::move(matrix), result.left, result.right);
  });
  return result;
}

Factors lift(const Block& basis, const SmallFactors& small, int rank) {
  Factors factors{{small.values.begin(), small.values.begin() + rank},
                  basis.times(small.left.first_columns(rank))};
  factors.others.assign(small.values.begin() + rank, small.values.end());
  return factors;
}

int rank_within(const std::vector<double>& values, double allowed) {
  auto rank = static_cast<int>(values.size());
  for (; rank > 1; --rank) {
    allowed -= values[rank - 1] * values[rank - 1];
    if (allowed < 0) break;
  }
  return rank;
}

double largest_of(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

double squares_from(const std::vector<double>& values, std::size_t first) {
  const auto begin = values.begin() + static_cast<std::ptrdiff_t>(first);
  return std::inner_product(begin, values.end(), begin, 0.0);
}

void measure_remainder(const Operand& matrix, Factors& factors, std::uint64_t seed) {
  constexpr int count = 16;
  const bool exactly = std::max(matrix.rows().total, matrix.columns().total) <= few_rows;
  Noise noise = Noise::of(seed, Noise::Use::probe);
  const Block probes =
      exactly ? Block::identity(matrix.columns()) : Block::random(matrix.columns(), count, noise);
  Block rest = matrix.multiply(probes);
  Dense parts = (factors.right ? *factors.right : factors.left).dot(probes);
  for (int j = 0; j < parts.columns(); ++j) {
    for (int i = 0; i < parts.rows(); ++i) parts(i, j) *= factors.values[i];
  }
  rest.add(-1, factors.left, parts);
  factors.remainder = std::sqrt(rest.sum_of_squares() / (exactly ? 1 : count));
}

void fix_signs(Factors& factors) {
  const Shape& shape = factors.left.shape();
  const int count = factors.left.columns();
  std::vector<double> largest(count);
  // Twice the first such entry's index, plus 1 if it is negative.
  std::vector<std::int64_t> firsts(count, 2 * shape.total);
  const DenseView rows = factors.left.rows();
  host_for("farfield::lowrank::largest", count, [&](int j) {
    double size = 0;
    for (int i = 0; i < rows.rows; ++i) size = std::max(size, std::abs(rows.column(j)[i]));
    largest[j] = size;
  });
  shape.comm.reduce(largest, MPI_MAX);
  host_for("farfield::lowrank::signs", count, [&](int j) {
    const double* column = rows.column(j);
    const double* found = std::find_if(column, column + rows.rows, [&](double entry) {
      return std::abs(entry) >= (1 - 1e-6) * largest[j];
    });
    if (found != column + rows.rows)
      firsts[j] = 2 * (shape.first + (found - column)) + int{*found < 0};
  });
  shape.comm.reduce(firsts, MPI_MIN);
  std::vector<double> signs(count);
  for (int j = 0; j < count; ++j) signs[j] = firsts[j] % 2 == 0 ? 1 : -1;
  factors.left.scale_columns(signs);
  if (factors.right) factors.right->scale_columns(signs);
}

}  // namespace farfield::lowrank
