#include "methods/skeleton/dense.hpp"

#include "base/blas.hpp"
#include "base/packs.hpp"

namespace farfield::skeleton {
namespace {

/// A larger matrix leaves the second-level cache, and goes to the BLAS.
constexpr std::int64_t most_cached_entries = 60'000;
/// The inner products of a tile fill the registers.
constexpr int tile_height = 4;
constexpr int tile_width = 3;

/// Of the columns from `i` on with those from `j` on. Past the end, the last column stands in.
FARFIELD_DETAIL_FLATTEN void fill_tile(const Samples& matrix, int i, int j,
                                       const Samples& products) {
  const int last = matrix.columns - 1;
  const double* left[tile_height];
  const double* right[tile_width];
  Pack sums[tile_width][tile_height];
  FARFIELD_DETAIL_UNROLL
  for (int r = 0; r < tile_height; ++r) left[r] = matrix.column(std::min(i + r, last));
  FARFIELD_DETAIL_UNROLL
  for (int c = 0; c < tile_width; ++c) {
    right[c] = matrix.column(std::min(j + c, last));
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < tile_height; ++r) sums[c][r] = Pack(0.0);
  }
  for (int k = 0; k < matrix.rows; k += pack_width) {
    Pack factors[tile_width];
    FARFIELD_DETAIL_UNROLL
    for (int c = 0; c < tile_width; ++c) factors[c] = in_register(load<Pack>(right[c] + k));
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < tile_height; ++r) {
      const Pack value = in_register(load<Pack>(left[r] + k));
      FARFIELD_DETAIL_UNROLL
      for (int c = 0; c < tile_width; ++c) sums[c][r] += value * factors[c];
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int c = 0; c < tile_width; ++c)
    store_totals(sums[c], products.column(std::min(j + c, last)) + i);
}

template <int Lines>
void subtract_lines(const double* columns, std::size_t stride, int count, const double* factors,
                    std::size_t step, double* column) {
  constexpr int packs = Lines * lanes / pack_width;
  Pack sums[packs];
  FARFIELD_DETAIL_UNROLL
  for (int p = 0; p < packs; ++p) sums[p] = load<Pack>(column + p * pack_width);
  for (int s = 0; s < count; ++s) {
    const Pack factor(factors[s * step]);
    FARFIELD_DETAIL_UNROLL
    for (int p = 0; p < packs; ++p)
      sums[p] -= factor * load<Pack>(columns + s * stride + p * pack_width);
  }
  FARFIELD_DETAIL_UNROLL
  for (int p = 0; p < packs; ++p) store(column + p * pack_width, sums[p]);
}

}  // namespace

Samples inner_products(const Samples& matrix, int first) {
  const int count = matrix.columns;
  Samples products(padded(count), count);
  if (pack_width == 1 || std::int64_t{matrix.rows} * count > most_cached_entries) {
    blas::square("T", count - first, matrix.rows, 1, matrix.column(first), matrix.rows, 0,
                 products.column(first) + first, products.rows);
    return products;
  }
  // The tiles of a band share their columns in the first-level cache.
  constexpr int band = 4 * tile_width;
  for (int begin = first; begin < count; begin += band) {
    for (int i = begin / tile_height * tile_height; i < count; i += tile_height) {
      for (int j = begin; j < std::min({begin + band, i + tile_height, count}); j += tile_width)
        fill_tile(matrix, i, j, products);
    }
  }
  return products;
}

void subtract_columns(const Samples& matrix, Range some, const double* factors, int step,
                      double* column) {
  const int rows = matrix.rows;
  const double* first = matrix.column(some.begin);
  int i = 0;
  for (; i + 4 * lanes <= rows; i += 4 * lanes)
    subtract_lines<4>(first + i, rows, some.size(), factors, step, column + i);
  for (; i + 2 * lanes <= rows; i += 2 * lanes)
    subtract_lines<2>(first + i, rows, some.size(), factors, step, column + i);
  if (i < rows) subtract_lines<1>(first + i, rows, some.size(), factors, step, column + i);
}

}  // namespace farfield::skeleton
