#include "near/pair_list.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

namespace farfield {
namespace {

using detail::Task;

/// By row cell, and then along the curve, with a cell itself first if `mutual`.
std::vector<Pair> sorted(const std::vector<Pair>& pairs, const std::vector<Range>& row_cells,
                         const std::vector<Range>& column_cells, bool mutual) {
  const auto is_empty = [&](Pair pair) {
    return row_cells[pair.first].size() == 0 || column_cells[pair.second].size() == 0;
  };
  std::vector<int> ends(row_cells.size());
  std::vector<int> cells;
  for (const Pair pair : pairs) {
    if (!is_empty(pair) && ends[pair.first]++ == 0) cells.push_back(pair.first);
  }
  std::sort(cells.begin(), cells.end(),
            [&](int a, int b) { return row_cells[a].begin < row_cells[b].begin; });
  int total = 0;
  for (const int cell : cells) total += std::exchange(ends[cell], total);
  std::vector<Pair> result(total);
  for (const Pair pair : pairs) {
    if (!is_empty(pair)) result[ends[pair.first]++] = pair;
  }
  const auto key = [&](Pair pair) {
    return mutual && pair.first == pair.second ? -1 : column_cells[pair.second].begin;
  };
  host_for("farfield::near::sort", count_of(cells), [&](int k) {
    std::sort(result.begin() + (k == 0 ? 0 : ends[cells[k - 1]]), result.begin() + ends[cells[k]],
              [&](Pair a, Pair b) { return key(a) < key(b); });
  });
  return result;
}

/// The pairs from `first` on that have its row cell.
Range run_from(const std::vector<Pair>& pairs, int first, int end) {
  Range run{first, first + 1};
  while (run.end < end && pairs[run.end].first == pairs[first].first) ++run.end;
  return run;
}

/// Cuts the pairs into parts of at most `longest`, and within a row cell only if it has more.
std::vector<Range> parts_of(const std::vector<Pair>& pairs, int longest) {
  std::vector<Range> parts;
  for (Range run; run.end < count_of(pairs);) {
    run = run_from(pairs, run.end, std::min(count_of(pairs), run.end + longest));
    if (parts.empty() || parts.back().size() + run.size() > longest) parts.push_back(run);
    parts.back().end = run.end;
  }
  return parts;
}

/// Greedy colouring: the parts of one colour have no cell in common.
std::vector<std::vector<Range>> colour(const std::vector<Pair>& pairs, std::vector<Range> parts,
                                       std::size_t cell_count) {
  constexpr int palette = 64;
  std::vector<std::vector<Range>> colours;
  while (!parts.empty()) {
    const std::size_t first = colours.size();
    colours.resize(first + palette);
    std::vector<std::uint64_t> used(cell_count);
    for (const Range part : std::exchange(parts, {})) {
      std::uint64_t taken = 0;
      for (int k = part.begin; k < part.end; ++k)
        taken |= used[pairs[k].first] | used[pairs[k].second];
      if (~taken == 0) {
        parts.push_back(part);
        continue;
      }
      const int chosen = __builtin_ctzll(~taken);
      for (int k = part.begin; k < part.end; ++k) {
        used[pairs[k].first] |= std::uint64_t{1} << chosen;
        used[pairs[k].second] |= std::uint64_t{1} << chosen;
      }
      colours[first + chosen].push_back(part);
    }
  }
  return colours;
}

class Scheduler {
 public:
  Scheduler(const std::vector<Pair>& pairs, const std::vector<Range>& row_cells,
            const std::vector<Range>& column_cells, double mirror)
      : row_cells_(row_cells),
        column_cells_(column_cells),
        pairs_(sorted(pairs, row_cells, column_cells, mirror != 0)) {
    list_.mirror = mirror;
    list_.values = values_in({0, count_of(pairs_)});
    ranges_.reserve(pairs_.size());
  }

  PairList run(bool by_profile) {
    list_.mirror == 0 ? add_one_way(by_profile) : add_mutual();
    list_.tasks = to_device("farfield::near::tasks", tasks_);
    list_.ranges = to_device("farfield::near::ranges", ranges_);
    return std::move(list_);
  }

 private:
  bool is_triangle(Pair pair) const { return list_.mirror != 0 && pair.first == pair.second; }

  double values_in(Range pairs) const {
    double values = 0;
    for (int k = pairs.begin; k < pairs.end; ++k) {
      values += (is_triangle(pairs_[k]) ? 0.5 : 1.0) * row_cells_[pairs_[k].first].size() *
                column_cells_[pairs_[k].second].size();
    }
    return values;
  }

  /// Joins the columns that are consecutive.
  Task task_of(Range run) {
    const int first = count_of(ranges_);
    for (int k = run.begin; k < run.end; ++k) {
      const Range cell = column_cells_[pairs_[k].second];
      if (k == run.begin || ranges_.back().end != cell.begin) ranges_.push_back(cell);
      ranges_.back().end = cell.end;
    }
    const Pair pair = pairs_[run.begin];
    return {row_cells_[pair.first], {first, count_of(ranges_)}, is_triangle(pair)};
  }

  void start_round() { list_.rounds.push_back({count_of(list_.batches), 0}); }

  void end_batch(int first_task) {
    list_.batches.push_back({first_task, count_of(tasks_)});
    list_.rounds.back().end = count_of(list_.batches);
  }

  // Between rounds a product shows progress and moves its messages on. So there are several, of at
  // most about a second.
  void add_one_way(bool by_profile) {
    const int rows = std::accumulate(row_cells_.begin(), row_cells_.end(), 0,
                                     [](int sum, Range cell) { return sum + cell.size(); });
    const int rows_per_task = by_profile ? std::clamp(padded(rows / 32), 128, 512) : 128;
    const double values_per_round = std::clamp(
        list_.values / (by_profile ? 4 : 16), runs_on_host ? 2e7 : 1e10, runs_on_host ? 2e9 : 1e12);
    double values = HUGE_VAL;
    for (Range run; run.end < count_of(pairs_); values += values_in(run)) {
      run = run_from(pairs_, run.end, count_of(pairs_));
      if (values >= values_per_round) {
        start_round();
        values = 0;
      }
      const Task whole = task_of(run);
      for (int row = whole.rows.begin; row < whole.rows.end; row += rows_per_task) {
        tasks_.push_back({{row, std::min(whole.rows.end, row + rows_per_task)}, whole.columns});
        end_batch(count_of(tasks_) - 1);
      }
    }
  }

  // Few cells give few batches of a colour, unless the batches are short.
  void add_mutual() {
    constexpr int enough_batches = 2048;
    const int longest = 1 + count_of(pairs_) / enough_batches;
    for (const auto& parts : colour(pairs_, parts_of(pairs_, longest), row_cells_.size())) {
      if (!parts.empty()) start_round();
      for (const Range part : parts) {
        const int first_task = count_of(tasks_);
        for (Range run{0, part.begin}; run.end < part.end;) {
          run = run_from(pairs_, run.end, part.end);
          tasks_.push_back(task_of(run));
        }
        end_batch(first_task);
      }
    }
  }

  const std::vector<Range>& row_cells_;
  const std::vector<Range>& column_cells_;
  std::vector<Pair> pairs_;
  std::vector<Task> tasks_;
  std::vector<Range> ranges_;
  PairList list_;
};

}  // namespace

PairList schedule(const std::vector<Pair>& pairs, const std::vector<Range>& row_cells,
                  const std::vector<Range>& column_cells, double mirror, bool by_profile) {
  return Scheduler(pairs, row_cells, column_cells, mirror).run(by_profile);
}

void for_all_pairs(int rows, int columns,
                   const std::function<void(const PairList&, Range, double)>& visit) {
  constexpr int part = runs_on_host ? 2048 : 1 << 20;  // which stays in the cache
  const int size = std::clamp(padded(rows / 16), lanes, 128);
  std::vector<Range> cells;
  std::vector<Pair> pairs;
  for (int first = 0; first < rows; first += size) {
    pairs.push_back({count_of(cells), 0});
    cells.push_back({first, std::min(rows, first + size)});
  }
  for (int first = 0; first < columns; first += part) {
    const PairList list = schedule(pairs, cells, {{first, std::min(columns, first + part)}}, 0);
    for (const Range round : list.rounds) visit(list, round, 1.0 * first / columns);
  }
}

}  // namespace farfield
