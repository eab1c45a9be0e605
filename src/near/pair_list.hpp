// Schedules direct sums between cells (leaves, or the nodes of boxes) without locks or atomics.
// The schedule does not depend on the number of threads, and so neither do the bits of a product.
#pragma once

#include <algorithm>
#include <vector>

#include "geometry/interactions.hpp"

namespace farfield {

/// The most right-hand sides in a block. A device takes them one by one.
constexpr int max_block_width = runs_on_host ? 16 : 1;

struct PairList {
  Vector<detail::Task> tasks;
  Vector<Range> ranges;
  /// Consecutive tasks for one thread. They lie side by side, and so share columns in its cache.
  std::vector<Range> batches;
  /// The batches of one round write different sums.
  std::vector<Range> rounds;
  double mirror = 0;
  /// Whether it joins points. Nodes and skeletons magnify the errors of their values.
  bool is_near = false;
  /// Kernel values computed.
  double values = 0;
  /// Values kept from set-up, and where those of each task start, or -1. Empty if none are kept.
  Vector<double> stored;
  std::vector<std::int64_t> stored_at;

  detail::PairSums job(Range round, const detail::Operand& rows,
                       const detail::Operand& columns) const {
    const int first = batches[round.begin].begin;
    return {
        rows,          columns,         tasks.data() + first, batches[round.end - 1].end - first,
        ranges.data(), count_of(ranges)};
  }
  /// What a product does, in which the stored values cost nothing.
  double flops_left(double operations, int columns) const {
    return flops(0, columns) +
           std::max(0.0, values - static_cast<double>(stored.size())) * operations;
  }
  double flops(double operations, int columns) const {
    return values * (operations + (mirror == 0 ? 2 : 4) * columns);
  }
};

/// For each pair, the rows of the first cell take from the columns of the second. With a `mirror`
/// other than 0 the second also takes from the first, and a pair of one number twice is a cell
/// with itself. Values that come `by_profile` need long runs of rows.
PairList schedule(const std::vector<Pair>& pairs, const std::vector<Range>& row_cells,
                  const std::vector<Range>& column_cells, double mirror, bool by_profile = false);

/// Calls visit(list, round, share that is done) for rounds that take all rows from all columns, a
/// part of the columns at a time.
void for_all_pairs(int rows, int columns,
                   const std::function<void(const PairList&, Range, double)>& visit);

}  // namespace farfield
