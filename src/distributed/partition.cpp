#include "distributed/partition.hpp"

#include <algorithm>
#include <numeric>

#include "geometry/growth.hpp"

namespace farfield {
namespace {

std::vector<Tree::Counts> summed(const Communicator& comm, std::vector<Tree::Counts> counts) {
  std::vector<std::int64_t> flat(counts.size() * 2 * max_children);
  const auto count = [&](std::size_t k) -> std::int64_t& {
    return counts[k / max_children / 2][k / max_children % 2][k % max_children];
  };
  for (std::size_t k = 0; k < flat.size(); ++k) flat[k] = count(k);
  comm.reduce(flat, MPI_SUM);
  for (std::size_t k = 0; k < flat.size(); ++k) count(k) = flat[k];
  return counts;
}

/// Whether one octant has all the points.
bool is_undivided(const Tree::Counts& counts) {
  int occupied = 0;
  for (int k = 0; k < max_children; ++k) occupied += int{counts[target][k] + counts[source][k] > 0};
  return occupied <= 1;
}

/// Marks those of the boxes whose points, on all ranks, are the same.
void mark_coincident(const Communicator& comm, const std::vector<int>& boxes, Tree& tree) {
  if (boxes.empty()) return;
  std::vector<double> lows;
  for (const int box : boxes) {
    Bounds bounds;
    for (const Role role : {source, target})
      tree.curves[role].include(tree.boxes[box].members[role], bounds);
    for (int d = 0; d < max_tree_dimension; ++d)
      lows.insert(lows.end(), {bounds.low[d], -bounds.high[d]});
  }
  comm.reduce(lows, MPI_MIN);
  const double* low = lows.data();
  for (const int box : boxes) {
    bool same = true;
    for (int d = 0; d < max_tree_dimension; ++d, low += 2) same = same && low[0] == -low[1];
    tree.boxes[box].coincident = same;
  }
}

/// A leaf goes to the rank that has its middle. The ranks of a parent span those of its children.
void assign_ranks(const Cuts& cuts, const std::vector<std::int64_t>& starts, Tree& tree) {
  for (int b = count_of(tree.boxes) - 1; b >= 0; --b) {
    Box& box = tree.boxes[b];
    if (box.is_leaf()) {
      const int rank = rank_holding(cuts, starts[b] + tree.size_of(box) / 2) + 1;
      box.ranks = {rank, rank + 1};
    } else {
      box.ranks = {tree.boxes[box.children.begin].ranks.begin,
                   tree.boxes[box.children.end - 1].ranks.end};
    }
  }
}

}  // namespace

Cuts even_cuts(std::int64_t members, int ranks) {
  Cuts cuts;
  for (int rank = 1; rank < ranks; ++rank) cuts.push_back(even_slice(members, rank, ranks).begin);
  return cuts;
}

Cuts balanced_cuts(const Communicator& comm, const Tree& tree, const std::vector<double>& work) {
  // A box's work is spread over its members here, and so comes to lie on the leaves.
  std::vector<double> per_member(tree.boxes.size());
  for (std::size_t b = 0; b < tree.boxes.size(); ++b) {
    const Box& box = tree.boxes[b];
    const int members = tree.span_of(box).size();
    if (members == 0) continue;
    per_member[b] = work[b] / members + (box.parent < 0 ? 0 : per_member[box.parent]);
  }
  const std::vector<int> leaves = tree.own_leaves();
  // Whole numbers, so that all ranks agree on whose part a cut falls in.
  std::vector<std::int64_t> loads;
  loads.reserve(leaves.size());
  for (const int leaf : leaves) {
    loads.push_back(1 +
                    std::llround(per_member[leaf] * tree.span_of(tree.boxes[leaf]).size() / 1024));
  }
  const auto load_starts =
      comm.offsets(std::accumulate(loads.begin(), loads.end(), std::int64_t{0}));
  const std::int64_t first_member = comm.offsets(tree.span_of(tree.boxes[0]).size())[comm.rank()];
  const Cuts goals = even_cuts(load_starts.back(), comm.size());

  Cuts cuts(goals.size());
  std::int64_t load = load_starts[comm.rank()];
  auto goal = std::lower_bound(goals.begin(), goals.end(), load);
  for (std::size_t k = 0; k < leaves.size(); load += loads[k++]) {
    const Range members = tree.span_of(tree.boxes[leaves[k]]);
    for (; goal != goals.end() && *goal < load + loads[k]; ++goal) {
      const bool before = *goal - load < loads[k] / 2;
      cuts[goal - goals.begin()] = first_member + (before ? members.begin : members.end);
    }
  }
  comm.reduce(cuts, MPI_MAX);
  // A goal at the very end of the work falls in no leaf.
  for (std::size_t k = 1; k < cuts.size(); ++k) cuts[k] = std::max(cuts[k], cuts[k - 1]);
  return cuts;
}

void grow_top(const Communicator& comm, const Cuts& cuts, Tree& tree) {
  std::vector<std::int64_t> starts{0};
  const auto is_cut = [&](int b) {
    const auto next = std::upper_bound(cuts.begin(), cuts.end(), starts[b]);
    return next != cuts.end() && *next < starts[b] + tree.size_of(tree.boxes[b]);
  };
  for (Range level{0, 1}; level.size() > 0; level = {level.end, count_of(tree.boxes)}) {
    std::vector<int> boxes;
    for (int b = level.begin; b < level.end; ++b) {
      if (is_cut(b) && tree.should_split(tree.boxes[b])) boxes.push_back(b);
    }
    const std::vector<Tree::Counts> own = count_octants(tree, boxes);
    const std::vector<Tree::Counts> all = summed(comm, own);
    std::vector<int> undivided;
    for (std::size_t k = 0; k < boxes.size(); ++k) {
      if (is_undivided(all[k])) undivided.push_back(boxes[k]);
    }
    mark_coincident(comm, undivided, tree);
    for (std::size_t k = 0; k < boxes.size(); ++k) {
      if (tree.boxes[boxes[k]].coincident) continue;
      tree.add_children(boxes[k], all[k]);
      pass_down(tree, boxes[k], own[k]);
      for (std::int64_t start = starts[boxes[k]]; starts.size() < tree.boxes.size();) {
        starts.push_back(start);
        start += tree.size_of(tree.boxes[starts.size() - 1]);
      }
    }
  }
  tree.top_size = count_of(tree.boxes);
  assign_ranks(cuts, starts, tree);
}

}  // namespace farfield
