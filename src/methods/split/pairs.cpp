#include "methods/split/pairs.hpp"

namespace farfield::split {
namespace {

/// The tasks of one tile, whose ranges count from the tile's first.
struct TileTasks {
  std::vector<detail::Task> tasks;
  std::vector<Range> ranges;
  double values = 0;
};

class PairFinder {
 public:
  PairFinder(const Pillars& pillars, const Patch& patch) : pillars_(pillars), patch_(patch) {}

  void add_stack(int index, TileTasks& tile) {
    const Stack& stack = pillars_.stacks[index];
    const bool acts_on_itself = acts(stack, stack);
    find_partners(index);
    if (partners_.empty() && !acts_on_itself) return;
    Partner itself{stack.clusters, stack.clusters.begin, patch_.radius};
    for (int k = stack.clusters.begin; k < stack.clusters.end; ++k) {
      const int first = count_of(tile.ranges);
      const Cluster& cluster = pillars_.clusters[k];
      const auto add = [&](Range near) {
        if (near.size() <= 0) return;
        tile.ranges.push_back({near.begin * cluster_size, near.end * cluster_size});
        tile.values += cluster.count * tile.ranges.back().size();
      };
      if (acts_on_itself) add({k, within_radius(cluster, itself).end});
      for (Partner& partner : partners_) add(within_radius(cluster, partner));
      if (count_of(tile.ranges) > first)
        tile.tasks.push_back(
            {pillars_.slots_of(k), {first, count_of(tile.ranges)}, acts_on_itself});
    }
  }

 private:
  /// Another stack, as the clusters of this one rise along it.
  struct Partner {
    /// Those that are not yet too low, and the first that is still too high.
    Range clusters;
    int above;
    /// How far along the last axis the radius reaches into its pillar.
    double reach;
  };

  /// The pairs within a child are that child's own.
  bool acts(const Stack& a, const Stack& b) const {
    return (pillars_.one_set || a.role != b.role) && (a.child != b.child || a.child < 0);
  }

  /// The later stacks that it acts on.
  void find_partners(int index) {
    const Stack& stack = pillars_.stacks[index];
    const int across = pillars_.counts[1];
    const int place = stack.pillar % across;
    const int reach = pillars_.reach;
    partners_.clear();
    for (int a = 0; a <= reach; ++a) {
      for (int b = -std::min(place, reach); b <= std::min(across - 1 - place, reach); ++b) {
        const int gaps[] = {std::max(a - 1, 0), std::max(std::abs(b) - 1, 0)};
        const double squared =
            std::pow(patch_.radius, 2) -
            std::pow(patch_.pillar_width, 2) * (gaps[0] * gaps[0] + gaps[1] * gaps[1]);
        if (squared <= 0) continue;
        const Range others = pillars_.stacks_in(stack.pillar + a * across + b);
        for (int k = std::max(others.begin, index + 1); k < others.end; ++k) {
          const Range clusters = pillars_.stacks[k].clusters;
          if (acts(stack, pillars_.stacks[k]))
            partners_.push_back({clusters, clusters.begin, std::sqrt(squared)});
        }
      }
    }
  }

  bool are_near(const Cluster& a, const Cluster& b) const {
    double squared = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double apart = std::max(a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]);
      const double twice_the_gap = apart + std::abs(apart);
      squared += twice_the_gap * twice_the_gap;
    }
    return squared < 4 * patch_.radius * patch_.radius;
  }

  /// A run of the partner's clusters that has all within the radius of a cluster.
  Range within_radius(const Cluster& cluster, Partner& partner) const {
    const double reach = partner.reach + sorting_step * patch_.pillar_width;
    const Cluster* all = pillars_.clusters.data();
    Range& left = partner.clusters;
    while (left.size() > 0 && all[left.begin].high[2] < cluster.low[2] - reach) ++left.begin;
    while (partner.above < left.end && all[partner.above].low[2] <= cluster.high[2] + reach)
      ++partner.above;
    if (partner.above <= left.begin) return {};
    // The two at the ends are the ones that are often too far.
    return {left.begin + int{!are_near(cluster, all[left.begin])},
            partner.above - int{!are_near(cluster, all[partner.above - 1])}};
  }

  const Pillars& pillars_;
  const Patch& patch_;
  std::vector<Partner> partners_;
};

/// As [colour][tile]. The tiles of one colour write different sums.
std::vector<std::vector<TileTasks>> find_tasks(const Pillars& pillars, const Patch& patch) {
  const Step step("farfield::split::pairs");
  std::vector<std::vector<TileTasks>> colours;
  // Each tile reaches to both sides along the second axis.
  for (const auto& tiles : pillars.tiles(2 * pillars.reach)) {
    std::vector<TileTasks>& found = colours.emplace_back(tiles.size());
    guarded_for("farfield::split::pairs", count_of(tiles), [&](int k) {
      PairFinder finder(pillars, patch);
      TileTasks tile;
      for (const int stack : tiles[k]) finder.add_stack(stack, tile);
      tile.ranges.shrink_to_fit();
      found[k] = std::move(tile);
    });
  }
  return colours;
}

}  // namespace

PairList mutual_pairs(const Pillars& pillars, const Patch& patch) {
  const auto colours = find_tasks(pillars, patch);
  PairList list;
  list.mirror = 1;
  std::vector<detail::Task> tasks;
  std::size_t range_count = 0;
  for (const auto& tiles : colours) {
    for (const TileTasks& tile : tiles) range_count += tile.ranges.size();
  }
  check_point_count(static_cast<std::int64_t>(range_count), 1);
  list.ranges = uninitialized<Range>("farfield::split::ranges", range_count);
  int first = 0;
  for (const auto& tiles : colours) {
    list.rounds.push_back({count_of(list.batches), count_of(list.batches) + count_of(tiles)});
    for (const TileTasks& tile : tiles) {
      list.batches.push_back({count_of(tasks), count_of(tasks) + count_of(tile.tasks)});
      for (const detail::Task& task : tile.tasks)
        tasks.push_back(
            {task.rows, {first + task.columns.begin, first + task.columns.end}, task.triangle});
      std::copy(tile.ranges.begin(), tile.ranges.end(), list.ranges.data() + first);
      first += count_of(tile.ranges);
      list.values += tile.values;
    }
  }
  list.tasks = to_device("farfield::split::tasks", tasks);
  return list;
}

PairList one_way_pairs(const Pillars& pillars, const Patch& patch) {
  std::vector<Range> cells[2];
  for (const Stack& stack : pillars.stacks) {
    for (int k = stack.clusters.begin; k < stack.clusters.end; ++k) {
      for (const Role role : {source, target})
        cells[role].push_back(pillars.one_set || stack.role == role ? pillars.slots_of(k)
                                                                    : Range{});
    }
  }
  std::vector<Pair> pairs;
  const auto add_task = [&](const detail::Task& task, const std::vector<Range>& ranges) {
    const int own = task.rows.begin / cluster_size;
    for (int k = task.columns.begin; k < task.columns.end; ++k) {
      for (int other = ranges[k].begin / cluster_size; other < ranges[k].end / cluster_size;
           ++other) {
        pairs.push_back({own, other});
        if (other != own) pairs.push_back({other, own});
      }
    }
  };
  for (const auto& tiles : find_tasks(pillars, patch)) {
    for (const TileTasks& tile : tiles) {
      for (const detail::Task& task : tile.tasks) add_task(task, tile.ranges);
    }
  }
  return schedule(pairs, cells[target], cells[source], 0);
}

}  // namespace farfield::split
