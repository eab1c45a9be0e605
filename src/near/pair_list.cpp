#include "near/pair_list.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "farfield/detail/pair_sums.hpp"

namespace farfield {
namespace {

using detail::Task;

/// Splits the sorted pairs into runs of one row cell and at most `longest` pairs.
std::vector<Range> runs_of(const std::vector<Pair>& pairs, int longest) {
  std::vector<Range> runs;
  for (int k = 0; k < count_of(pairs); ++k) {
    if (runs.empty() || pairs[k].first != pairs[k - 1].first || runs.back().size() == longest) {
      runs.push_back({k, k});
    }
    ++runs.back().end;
  }
  return runs;
}

/// Greedy colouring: the runs of one colour have no cell in common.
std::vector<std::vector<Range>> colour(const std::vector<Pair>& pairs, std::vector<Range> runs,
                                       std::size_t cell_count) {
  constexpr int palette = 64;
  std::vector<std::vector<Range>> colours;
  while (!runs.empty()) {
    const std::size_t first = colours.size();
    colours.resize(first + palette);
    std::vector<std::uint64_t> used(cell_count);
    for (const Range run : std::exchange(runs, {})) {
      std::uint64_t taken = used[pairs[run.begin].first];
      for (int k = run.begin; k < run.end; ++k) taken |= used[pairs[k].second];
      if (~taken == 0) {
        runs.push_back(run);
        continue;
      }
      const int chosen = __builtin_ctzll(~taken);
      used[pairs[run.begin].first] |= std::uint64_t{1} << chosen;
      for (int k = run.begin; k < run.end; ++k) used[pairs[k].second] |= std::uint64_t{1} << chosen;
      colours[first + chosen].push_back(run);
    }
  }
  return colours;
}

/// Appends a run's columns, joined where they are consecutive and cut to the length of a sweep.
Range append_columns(const std::vector<Pair>& pairs, Range run, const std::vector<Range>& cells,
                     std::vector<Range>& ranges) {
  const int first = count_of(ranges);
  for (int k = run.begin; k < run.end; ++k) {
    const Range cell = cells[pairs[k].second];
    for (int next = cell.begin; next < cell.end; next = ranges.back().end) {
      if (count_of(ranges) == first || ranges.back().end != next ||
          ranges.back().size() == detail::columns_per_sweep) {
        ranges.push_back({next, next});
      }
      ranges.back().end =
          std::min(padded(cell.end), ranges.back().begin + detail::columns_per_sweep);
    }
  }
  return {first, count_of(ranges)};
}

}  // namespace

PairList schedule(std::vector<Pair> pairs, const std::vector<Range>& row_cells,
                  const std::vector<Range>& column_cells, double mirror) {
  constexpr int rows_per_task = 128;
  constexpr int enough_tasks = 4096;

  const auto is_empty = [&](Pair pair) {
    return row_cells[pair.first].size() == 0 || column_cells[pair.second].size() == 0;
  };
  pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_empty), pairs.end());
  std::sort(pairs.begin(), pairs.end(), [&](Pair a, Pair b) {
    if (a.first != b.first) return row_cells[a.first].begin < row_cells[b.first].begin;
    return column_cells[a.second].begin < column_cells[b.second].begin;
  });
  // Few cells give few runs of a colour, unless the runs are short.
  const auto groups =
      mirror == 0
          ? std::vector<std::vector<Range>>{runs_of(pairs, count_of(pairs))}
          : colour(pairs, runs_of(pairs, 1 + count_of(pairs) / enough_tasks), row_cells.size());

  // Between rounds a product shows progress and moves its messages on. So there are several, of at
  // most about a second.
  const auto values_of = [&](Pair pair) {
    return static_cast<double>(row_cells[pair.first].size()) * column_cells[pair.second].size();
  };
  PairList list;
  for (const Pair pair : pairs) list.values += values_of(pair);
  const double values_per_round =
      std::clamp(list.values / 16, runs_on_host ? 2e7 : 1e10, runs_on_host ? 2e9 : 1e12);
  double values = 0;
  list.mirror = mirror;
  std::vector<Task> tasks;
  std::vector<Range> ranges;
  for (const auto& group : groups) {
    double round_end = 0;
    for (const Range run : group) {
      const Range rows = row_cells[pairs[run.begin].first];
      const Range columns = append_columns(pairs, run, column_cells, ranges);
      if (values >= round_end) {
        list.rounds.push_back({count_of(tasks), 0});
        round_end = mirror == 0 ? values + values_per_round : HUGE_VAL;
      }
      const int step = mirror == 0 ? rows_per_task : rows.size();
      for (int row = rows.begin; row < rows.end; row += step) {
        tasks.push_back({{row, std::min(rows.end, row + step)}, columns});
      }
      list.rounds.back().end = count_of(tasks);
      for (int k = run.begin; k < run.end; ++k) values += values_of(pairs[k]);
    }
  }
  list.tasks = to_device("farfield::near::tasks", tasks);
  list.ranges = to_device("farfield::near::ranges", ranges);
  return list;
}

}  // namespace farfield
