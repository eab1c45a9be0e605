#include "near/tiled_sums.hpp"

#include <algorithm>

namespace farfield {
namespace {

using detail::Operand;
using detail::Points;
using detail::Task;

constexpr int tile_rows = 4;
/// A tile's values stay in the first-level cache, and a sweep's weights and sums in the second.
constexpr int tile_columns = 256;
constexpr int sweep_columns = 1024;
/// Right-hand sides whose sums fit in the registers.
constexpr int group = pack_width == 8 ? 4 : 2;

/// Calls tile(row, columns, place) for all tiles of a task, and done(row) when a row's sweep ends.
/// `place` counts the values before the tile. Returns their total.
template <class Tile, class Done>
std::int64_t for_each_tile(const Task& task, const Range* ranges, const Tile& tile,
                           const Done& done) {
  std::int64_t place = 0;
  Range sweep[sweep_columns / lanes];
  int count = 0;
  int length = 0;
  const auto run_sweep = [&] {
    for (int row = task.rows.begin; row < task.rows.end && count > 0; row += tile_rows) {
      for (int k = 0; k < count; place += tile_rows * sweep[k++].size()) tile(row, sweep[k], place);
      done(row);
    }
    count = length = 0;
  };
  for (int k = task.columns.begin; k < task.columns.end; ++k) {
    for (int first = ranges[k].begin; first < ranges[k].end; first += tile_columns) {
      sweep[count] = {first, std::min(first + tile_columns, ranges[k].end)};
      length += sweep[count++].size();
      if (length >= sweep_columns) run_sweep();
    }
  }
  run_sweep();
  return place;
}

void fill_tile(const detail::Evaluator& kernel, Points rows, int row, Points columns, Range range,
               double* values) {
  rows.coordinates += row;
  columns.coordinates += range.begin;
  kernel.fill_here({rows, tile_rows, columns, range.size(), values, range.size()});
}

/// One tile times `Count` right-hand sides. The rows' sums stay apart by lane in `partial`.
template <int Count, bool Mutual>
FARFIELD_DETAIL_FLATTEN void multiply_tile(const double* values, int length, const double* weights,
                                           double* back, std::ptrdiff_t stride,
                                           const double* mirrored, Pack* partial) {
  Pack sums[Count * tile_rows];
  FARFIELD_DETAIL_UNROLL
  for (int c = 0; c < Count; ++c) {
    for (int r = 0; r < tile_rows; ++r) sums[c * tile_rows + r] = partial[c * tile_rows + r];
  }
  for (int j = 0; j < length; j += pack_width) {
    Pack kernel[tile_rows];
    for (int r = 0; r < tile_rows; ++r) kernel[r] = load<Pack>(values + r * length + j);
    FARFIELD_DETAIL_UNROLL
    for (int c = 0; c < Count; ++c) {
      const Pack weight = load<Pack>(weights + c * stride + j);
      Pack other = Mutual ? load<Pack>(back + c * stride + j) : Pack(0.0);
      FARFIELD_DETAIL_UNROLL
      for (int r = 0; r < tile_rows; ++r) {
        sums[c * tile_rows + r] += kernel[r] * weight;
        if (Mutual) other += kernel[r] * mirrored[c * tile_rows + r];
      }
      if (Mutual) store(back + c * stride + j, other);
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int c = 0; c < Count; ++c) {
    for (int r = 0; r < tile_rows; ++r) partial[c * tile_rows + r] = sums[c * tile_rows + r];
  }
}

template <bool Mutual>
void sum_task(const detail::Evaluator& kernel, const PairList& list, int index, const Operand& rows,
              const Operand& columns, int count) {
  const std::int64_t stored = list.stored_at.empty() ? -1 : list.stored_at[index];
  const std::ptrdiff_t stride = columns.points.stride;
  alignas(64) double fresh[tile_rows * tile_columns];
  Pack partial[max_block_width * tile_rows];
  double mirrored[max_block_width * tile_rows] = {};
  const auto at = [&](int row, int k) {
    return k / tile_rows * rows.points.stride + row + k % tile_rows;
  };
  bool row_is_new = true;
  const auto tile = [&](int row, Range range, std::int64_t place) {
    for (int k = 0; k < count * tile_rows && row_is_new; ++k) {
      partial[k] = Pack(0.0);
      if (Mutual) mirrored[k] = list.mirror * rows.weights[at(row, k)];
    }
    row_is_new = false;
    if (stored < 0) fill_tile(kernel, rows.points, row, columns.points, range, fresh);
    const double* values = stored < 0 ? fresh : list.stored.data() + stored + place;
    for (int c = 0; c < count; c += count - c >= group ? group : 1) {
      const std::ptrdiff_t first = c * stride + range.begin;
      (count - c >= group ? multiply_tile<group, Mutual>
                          : multiply_tile<1, Mutual>)(values, range.size(), columns.weights + first,
                                                      Mutual ? columns.sums + first : nullptr,
                                                      stride, mirrored + c * tile_rows,
                                                      partial + c * tile_rows);
    }
  };
  for_each_tile(list.tasks.data()[index], list.ranges.data(), tile, [&](int row) {
    for (int k = 0; k < count * tile_rows; ++k)
      rows.sums[at(row, k)] += detail::lane_sum(partial[k]);
    row_is_new = true;
  });
}

}  // namespace

void add_tiled_sums(const detail::Evaluator& kernel, const PairList& list, Range round,
                    const Operand& rows, const Operand& columns, int count) {
  guarded_for("farfield::near::tiled_sums", round.size(), [&](int k) {
    (list.mirror != 0 ? sum_task<true> : sum_task<false>)(kernel, list, round.begin + k, rows,
                                                          columns, count);
  });
}

std::int64_t store_values(const detail::Evaluator& kernel, PairList& list, const Points& rows,
                          const Points& columns, std::int64_t bytes) {
  const auto nothing = [](auto... /*unused*/) {};
  const auto room = bytes / std::int64_t{sizeof(double)};
  std::vector<std::int64_t> starts(list.tasks.size(), -1);
  std::int64_t total = 0;
  for (std::size_t k = 0; k < starts.size(); ++k) {
    const std::int64_t size =
        for_each_tile(list.tasks.data()[k], list.ranges.data(), nothing, nothing);
    if (total + size <= room) starts[k] = std::exchange(total, total + size);
  }
  if (total == 0) return 0;
  list.stored = uninitialized<double>("farfield::near::stored", total);
  guarded_for("farfield::near::store", count_of(starts), [&](int k) {
    if (starts[k] < 0) return;
    const auto keep = [&](int row, Range range, std::int64_t place) {
      fill_tile(kernel, rows, row, columns, range, list.stored.data() + starts[k] + place);
    };
    for_each_tile(list.tasks.data()[k], list.ranges.data(), keep, nothing);
  });
  list.stored_at = std::move(starts);
  return total * std::int64_t{sizeof(double)};
}

}  // namespace farfield
