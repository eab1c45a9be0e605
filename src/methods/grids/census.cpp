#include "methods/grids/census.hpp"

namespace farfield::grids {
namespace {

double real(std::int64_t count) { return static_cast<double>(count); }

/// Bit k is set if octant k has one box between it and the cousin at `offset`.
unsigned octants_two_from(const Offset& offset) {
  constexpr unsigned upper[max_tree_dimension] = {0xaa, 0xcc, 0xf0};
  unsigned two = 0;
  unsigned three = 0;
  for (int d = 0; d < max_tree_dimension; ++d) {
    const auto at = [&](int steps) {
      return (std::abs(offset[d]) == steps ? ~upper[d] : 0) |
             (std::abs(offset[d] - 1) == steps ? upper[d] : 0);
    };
    two |= at(2);
    three |= at(3);
  }
  return two & ~three;
}

/// Adds what acts on this rank's children of a box.
void count_family(const Tree& tree, const std::vector<int>& neighbours, int parent,
                  LevelCounts& counts) {
  double around[max_children] = {};
  int cousins = 0;
  for_each_cousin(tree, neighbours, parent, [&](int cousin, const Offset& offset) {
    const Box& box = tree.boxes[cousin];
    cousins += int{box.sources > 0 && box.parent != parent};
    const unsigned octants = octants_two_from(offset);
    for (int k = 0; k < max_children; ++k) around[k] += (octants >> k & 1) * real(box.sources);
  });
  // A leaf beside the family acts on its nodes, and they on it. Its points count as evenly spread.
  double leaf_targets = 0;
  double leaf_sources = 0;
  const std::size_t directions = power_of(3, tree.dimension);
  for (std::size_t k = 0; k < directions; ++k) {
    const int uncle = neighbours[parent * directions + k];
    if (uncle < 0 || !tree.boxes[uncle].is_leaf()) continue;
    const Box& leaf = tree.boxes[uncle];
    const double share = std::ldexp(0.5, tree.dimension * (leaf.level - tree.boxes[parent].level));
    leaf_targets += std::ceil(share * real(leaf.targets));
    leaf_sources += std::ceil(share * real(leaf.sources));
  }
  const Range children = tree.boxes[parent].children;
  for (int child = children.begin; child < children.end; ++child) {
    const Box& box = tree.boxes[child];
    if (!tree.owns(child)) continue;
    counts.transfers += box.targets > 0 ? cousins : 0;
    counts.close_pairs +=
        real(box.targets) * (around[box.octant] + leaf_sources) + real(box.sources) * leaf_targets;
  }
}

}  // namespace

std::vector<LevelCounts> count_levels(const Communicator& comm, const Tree& tree,
                                      const std::vector<int>& neighbours) {
  const Step step("farfield::census");
  constexpr int run = 256;
  const int levels = comm.reduced(tree.levels(), MPI_MAX);
  const int boxes = count_of(tree.boxes);
  const int runs = (boxes + run - 1) / run;
  std::vector<LevelCounts> by_run(static_cast<std::size_t>(runs) * levels);
  host_for("farfield::plan::census", runs, [&](int item) {
    LevelCounts* counts = &by_run[static_cast<std::size_t>(item) * levels];
    for (int b = item * run; b < std::min(boxes, (item + 1) * run); ++b) {
      const Box& box = tree.boxes[b];
      if (!box.is_leaf()) count_family(tree, neighbours, b, counts[box.level + 1]);
      if (!tree.owns(b)) continue;
      counts[box.level].targets += real(box.targets);
      counts[box.level].sources += real(box.sources);
      counts[box.level].expansions += int{box.targets > 0} + int{box.sources > 0};
      if (box.is_leaf()) counts[box.level].leaf_points += real(box.targets + box.sources);
    }
  });
  std::vector<LevelCounts> result(levels);
  for (const auto field :
       {&LevelCounts::targets, &LevelCounts::sources, &LevelCounts::expansions,
        &LevelCounts::leaf_points, &LevelCounts::transfers, &LevelCounts::close_pairs}) {
    std::vector<double> sums(levels);
    for (std::size_t k = 0; k < by_run.size(); ++k) sums[k % levels] += by_run[k].*field;
    comm.reduce(sums, MPI_SUM);
    for (int level = 0; level < levels; ++level) result[level].*field = sums[level];
  }
  return result;
}

}  // namespace farfield::grids
