#include "scaling/map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "lowrank/residuals.hpp"
#include "lowrank/solvers.hpp"
#include "scaling/squares.hpp"

namespace farfield::scaling {
namespace {

using lowrank::squares_from;
using petsc::Dense;
using petsc::DenseView;

/// A centred matrix E has the squared distances eᵢ + eⱼ - 2 Eᵢⱼ, with e its diagonal. This gives
/// the sum of their squares. Only the last and least term needs more than the diagonal.
double squares_of_distances(const lowrank::Shape& shape, const std::vector<double>& diagonal,
                            double frobenius_squared) {
  std::vector<double> sums{squares_from(diagonal),
                           std::accumulate(diagonal.begin(), diagonal.end(), 0.0)};
  shape.comm.reduce(sums, MPI_SUM);
  return 2 * static_cast<double>(shape.total) * sums[0] + 2 * sums[1] * sums[1] +
         4 * frobenius_squared;
}

/// A solver leaves a mean as large as its residual, which placing would magnify.
void remove_means(Block& vectors) {
  Block ones(vectors.shape(), 1);
  const double entry = 1 / std::sqrt(static_cast<double>(vectors.shape().total));
  std::fill_n(ones.rows().data, ones.rows().rows, entry);
  vectors.remove(ones);
}

}  // namespace

Similarities::Similarities(const Operand& given, bool is_kernel)
    : matrix(given.changed({std::nullopt, true, is_kernel ? 1 : -0.5, !is_kernel})),
      factor(is_kernel ? 1 : -0.5),
      diagonal(matrix.diagonal()),
      row_means(is_kernel ? given.diagonal() : std::vector<double>(diagonal.size())),
      rounding(std::max(rounding_of(given.matrix()), matrix.plan().estimated_error)) {
  std::vector<double> traces{std::accumulate(diagonal.begin(), diagonal.end(), 0.0), 0};
  for (std::size_t i = 0; i < diagonal.size(); ++i) {
    traces[1] += std::abs(row_means[i]);
    row_means[i] = (row_means[i] - diagonal[i]) / 2;
  }
  given.comm().reduce(traces, MPI_SUM);
  if (traces[0] < -rounding * traces[1]) {
    reject(is_kernel ? "this kernel induces no distances: k(x, x) + k(y, y) - 2 k(x, y) is"
                     : "the squared distances are",
           " negative on average");
  }
}

Map::Map(const Similarities& similarities, lowrank::Factors factors, int columns, bool fixes_signs)
    : values(factors.values),
      coordinates(factors.left.shape().rows, columns),
      leverages(coordinates.rows()),
      shape_(factors.left.shape()),
      factor_(similarities.factor) {
  if (factors.others.empty() && shape_.total <= lowrank::few_rows) {
    lowrank::Request whole;
    whole.rank =
        static_cast<int>(std::min<std::int64_t>(static_cast<int>(values.size()), shape_.total));
    whole.order = lowrank::Order::value;
    factors.others = eigenpairs_by_block_krylov(similarities.matrix, whole).others;
  }
  std::vector<double> found = factors.others;
  found.insert(found.end(), values.begin(), values.end());
  std::sort(found.begin(), found.end());
  const double noise = similarities.rounding * factors.largest();
  negative_values.assign(found.begin(), std::lower_bound(found.begin(), found.end(), -noise));
  const double zero = factors.zero_share * factors.largest();
  while (axes < factors.left.columns() && values[axes] > zero) ++axes;

  remove_means(factors.left);
  if (fixes_signs) fix_signs(factors);
  std::vector<double> rest = similarities.diagonal;
  offsets_.resize(axes);
  const DenseView vectors = factors.left.rows();
  for (int j = 0; j < axes; ++j) {
    for (int i = 0; i < vectors.rows; ++i) {
      const double entry = vectors.column(j)[i];
      coordinates(i, j) = std::sqrt(values[j]) * entry;
      leverages[i] += entry * entry;
      rest[i] -= coordinates(i, j) * coordinates(i, j);
      offsets_[j] += coordinates(i, j) * similarities.row_means[i];
    }
  }
  shape_.comm.reduce(offsets_, MPI_SUM);

  const double outside = std::pow(factors.remainder.value(), 2);
  const double whole = squares_from(values) + outside;
  if (whole > 0) {
    negative_share = std::min(1.0, squares_from(negative_values) / whole);
    distortion =
        std::sqrt(squares_of_distances(shape_, rest, squares_from(values, axes) + outside) /
                  squares_of_distances(shape_, similarities.diagonal, whole));
  }
  values.resize(columns);
}

Dense Map::place(const Operand& between) const {
  if (between.columns().total != shape_.total) {
    reject("the new items have ", between.columns().total, " entries each, and the map has ",
           shape_.total, " items");
  }
  if (shape_.comm.any(between.columns().rows != shape_.rows))
    reject("the columns for the new items must be spread over the ranks like the map's items");
  Dense placed(between.rows().rows, coordinates.columns());
  if (axes > 0)
    petsc::multiply_columns(between.matrix(), coordinates.part(0, axes), placed.part(0, axes));
  for (int j = 0; j < axes; ++j) {
    for (int i = 0; i < placed.rows(); ++i)
      placed(i, j) = (factor_ * placed(i, j) - offsets_[j]) / values[j];
  }
  return placed;
}

// Entries with a relative error of ε move the eigenvalue of a unit vector v by at most ε |v|ᵀ D²
// |v| / 2.
double rounding_at_first_zero(const Similarities& similarities, const lowrank::Factors& factors) {
  const int first = lowrank::first_below(factors.values, factors.zero_share * factors.largest());
  if (first == factors.left.columns()) return factors.zero_share;
  Dense choice(factors.left.columns(), 1);
  choice(first, 0) = 1;
  Block sizes = factors.left.times(choice);
  remove_means(sizes);
  const double squares = sizes.sum_of_squares();
  // Little is left of the constant vector, whose eigenvalue is exactly zero.
  if (sizes.shape().comm.any(squares < 0.5)) return factors.zero_share;
  const DenseView rows = sizes.rows();
  for (int i = 0; i < rows.rows; ++i) rows.data[i] = std::abs(rows.data[i]);
  const double form = sizes.dot(similarities.matrix.unchanged().multiply(sizes))(0, 0) / squares;
  return similarities.rounding * std::abs(similarities.factor) * form / factors.largest();
}

lowrank::Factors factors_of_map(const Similarities& similarities, DenseView coordinates,
                                std::uint64_t seed) {
  const Operand& matrix = similarities.matrix;
  if (matrix.comm().any(coordinates.rows != matrix.rows().rows))
    reject("the map must have a row for each item, spread over the ranks like the matrix's");
  Block map(matrix.rows(), coordinates.columns);
  copy(coordinates, map.rows());
  const Dense gram = map.gram();
  const int count = map.columns();
  std::vector<double> values(count);
  Dense scales(count, count);
  for (int j = 0; j < count; ++j) {
    values[j] = gram(j, j);
    scales(j, j) = values[j] > 0 ? 1 / std::sqrt(values[j]) : 0;
  }
  lowrank::Factors factors{values, map.times(scales)};
  measure_residuals(matrix, factors, 0);
  // Each axis must be near an eigenvector by itself, or a large first one would vouch for the rest.
  const double noise = similarities.rounding * factors.largest();
  bool are_axes = squares_from(factors.residuals) <= 1e-4 * squares_from(values);
  for (int j = 0; j < count; ++j)
    are_axes = are_axes && factors.residuals[j] <= values[j] / 10 + noise;
  if (!are_axes || !std::is_sorted(values.rbegin(), values.rend(),
                                   [](double a, double b) { return a < 0.99 * b; }))
    reject("the coordinates are no map of these items: their columns are not its leading axes");
  measure_remainder(matrix, factors, seed);
  return factors;
}

}  // namespace farfield::scaling
