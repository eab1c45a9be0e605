#include "problem/exact_rows.hpp"

#include "near/block_sums.hpp"
#include "near/gram.hpp"

namespace farfield {
namespace {

using detail::tile_rows;

constexpr int sums_per_row = check_vectors + 1;

/// Adds to the sums of `Rows` rows of a block, which lie `stride` apart for each vector.
template <int Rows>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void accumulate(const detail::Block& block, int row,
                                                               const detail::Points& weights,
                                                               double* sums, int stride) {
  Pack partial[sums_per_row][Rows];
  FARFIELD_DETAIL_UNROLL
  for (int v = 0; v < sums_per_row; ++v) {
    for (int r = 0; r < Rows; ++r) partial[v][r] = Pack(0.0);
  }
  for (int j = 0; j < block.column_count; j += pack_width) {
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < Rows; ++r) {
      const Pack value = load<Pack>(block.values + (row + r) * block.stride + j);
      Pack term(0.0);
      FARFIELD_DETAIL_UNROLL
      for (int v = 0; v < check_vectors; ++v) {
        term = load<Pack>(weights.coordinates + v * weights.stride + j);
        partial[v][r] += value * term;
      }
      // The constant vector is 0 in the padding.
      partial[check_vectors][r] += value * term * value;
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int v = 0; v < sums_per_row; ++v) {
    for (int r = 0; r < Rows; ++r) sums[v * stride + r] += detail::lane_sum(partial[v][r]);
  }
}

/// Each thread takes some of the columns, and all the rows a tile at a time.
Coordinates sum_by_tiles(const detail::Evaluator& kernel, const PointSet& rows,
                         const detail::Points& columns, int column_count,
                         const Coordinates& weights) {
  constexpr int width = sweep_capacity<double>;
  const int sweeps = (column_count + width - 1) / width;
  const int parts = std::clamp(sweeps, 1, kernel.profile() != nullptr ? 32 : 256);
  const int stride = padded(rows.count);
  Coordinates sums("farfield::check::exact", parts * sums_per_row, stride);
  guarded_for("farfield::check::tiles", parts, [&](int part) {
    alignas(64) double values[tile_rows * width];
    std::optional<GramValues> gram;
    if (kernel.profile() != nullptr)
      gram.emplace().set_rows(kernel, points_of(rows.device), rows.count);
    for (int first = part * width; first < column_count; first += parts * width) {
      const int count = std::min(width, column_count - first);
      if (gram)
        gram->set_columns({columns.coordinates + first, columns.stride, columns.dimension}, count);
      for (int row = 0; row < rows.count; row += tile_rows) {
        const detail::Block block{points_of(rows.device, row),
                                  tile_rows,
                                  {columns.coordinates + first, columns.stride, columns.dimension},
                                  count,
                                  gram ? gram->at(row) : values,
                                  gram ? GramValues::stride : width};
        if (!gram) kernel.fill_tiles(block, detail::Accuracy::full);
        accumulate<tile_rows>(block, 0, points_of(weights, first),
                              sums.data() + part * sums_per_row * stride + row, stride);
      }
    }
  });
  return sums;
}

Coordinates sum_on_device(const detail::Evaluator& kernel, const PointSet& rows,
                          const detail::Points& columns, int column_count,
                          const Coordinates& weights) {
  constexpr int width = 16384;
  const auto values =
      uninitialized<double>("farfield::check::block", std::size_t{width} * rows.count);
  const int stride = padded(rows.count);
  Coordinates sums("farfield::check::exact", sums_per_row, stride);
  for (int first = 0; first < column_count; first += width) {
    const detail::Block block{points_of(rows.device),
                              rows.count,
                              {columns.coordinates + first, columns.stride, columns.dimension},
                              std::min(width, column_count - first),
                              values.data(),
                              width};
    kernel.fill(Space(), block);
    const detail::Points vectors = points_of(weights, first);
    Kokkos::parallel_for(
        "farfield::check::accumulate", Kokkos::RangePolicy<Space>(0, rows.count),
        KOKKOS_LAMBDA(int i) { accumulate<1>(block, i, vectors, sums.data() + i, stride); });
  }
  return sums;
}

std::vector<double> sum_blocks(const detail::TensorEvaluator& kernel, const PointSet& rows,
                               const detail::Points& columns, int column_count,
                               const Coordinates& weights) {
  const BlockShape shape = kernel.shape();
  // The sums take points and their weights with one stride.
  const Coordinates sources = uninitialized_points("farfield::check::sources", columns.dimension,
                                                   static_cast<int>(weights.extent(1)));
  for (int d = 0; d < columns.dimension; ++d) {
    Kokkos::deep_copy(
        Borrowed<double>(sources.data() + d * sources.stride(0), padded(column_count)),
        Borrowed<const double>(columns.coordinates + d * columns.stride, padded(column_count)));
  }
  const Coordinates sums("farfield::check::exact", sums_per_row * shape.rows, padded(rows.count));
  for_all_pairs(rows.count, column_count, [&](const PairList& list, Range round, double /*done*/) {
    for (int v = 0; v < check_vectors; ++v) {
      add_block_sums(
          Space(), kernel, list, round,
          {points_of(rows.device), nullptr, sums.data() + v * shape.rows * sums.stride(0)},
          {points_of(sources), weights.data() + v * shape.columns * weights.stride(0), nullptr});
    }
  });
  const auto host = to_host(sums);
  std::vector<double> result(host.extent(0) * rows.count);
  for (std::size_t k = 0; k < result.size(); ++k) result[k] = host(k / rows.count, k % rows.count);
  return result;
}

}  // namespace

std::vector<double> sum_rows_exactly(const detail::Evaluator& kernel, const PointSet& rows,
                                     const detail::Points& columns, int column_count,
                                     const Coordinates& weights) {
  if (const detail::TensorEvaluator* tensor = kernel.tensor())
    return sum_blocks(*tensor, rows, columns, column_count, weights);
  const auto parts = to_host((pack_width > 1 ? sum_by_tiles : sum_on_device)(
      kernel, rows, columns, column_count, weights));
  std::vector<double> sums(std::size_t{sums_per_row} * rows.count);
  for (std::size_t k = 0; k < parts.extent(0); ++k) {
    for (int i = 0; i < rows.count; ++i) sums[k % sums_per_row * rows.count + i] += parts(k, i);
  }
  return sums;
}

}  // namespace farfield
