#include "engine/far_field.hpp"

#include "distributed/essential_tree.hpp"
#include "engine/interpolation/passes.hpp"

namespace farfield {
namespace {

/// The boxes of this rank's that have targets, here or elsewhere.
std::vector<bool> owned_targets(const Layout& layout) {
  std::vector<bool> flags = layout.targets.occupied;
  unite_top(layout.comm, layout.tree, flags);
  for (int box = 0; box < count_of(flags); ++box) flags[box] = flags[box] && layout.tree.owns(box);
  return flags;
}

/// A pattern of boxes as one of the packs of their expansions.
Pattern in_packs(Pattern boxes, const Tree& tree, const Grids& grids,
                 const Expansions& expansions) {
  for (ByRank<int>* lists : {&boxes.sent, &boxes.received}) {
    for (std::vector<int>& list : *lists) {
      for (const int box : std::exchange(list, {})) {
        const int first = static_cast<int>(expansions.start_of_box[box] / lanes);
        for (int k = 0; k < grids.at(tree.boxes[box].level).size() / lanes; ++k)
          list.push_back(first + k);
      }
    }
  }
  return boxes;
}

std::vector<int> boxes_with_nodes(const Interactions& lists) {
  std::vector<int> boxes;
  boxes.reserve(lists.node_pairs.size());
  for (const Pair pair : lists.node_pairs) boxes.push_back(pair.second);
  return boxes;
}

/// From the owners of the used boxes to the other ranks that have points in them.
Pattern to_contributors(const Layout& layout, const SortedPoints& points, std::vector<bool> used) {
  for (std::size_t box = 0; box < used.size(); ++box) used[box] = used[box] && points.occupied[box];
  return request_boxes(layout.comm, layout.tree, used);
}

}  // namespace

/// Which expansions the interactions of this rank, and of the others, call for.
struct FarField::Needs {
  std::vector<bool> targets;
  TransferList transfers;
  /// What this rank reads and writes in transfers and node pairs.
  std::vector<bool> read;
  std::vector<bool> written;
  Pattern whole_multipoles;
  /// What any rank does.
  std::vector<bool> read_anywhere;
  std::vector<bool> written_anywhere;

  explicit Needs(const Layout& layout)
      : targets(owned_targets(layout)),
        transfers(layout.tree, layout.lists, targets),
        read(targets.size()),
        written(targets.size()) {
    const Tree& tree = layout.tree;
    for (const auto& cousin : transfers.cousins) read[cousin.box] = true;
    for (const int box : transfers.targets) written[box] = true;
    for (const auto [leaf, box] : layout.lists.node_pairs) {
      if (targets[leaf] && tree.boxes[box].sources > 0) read[box] = true;
      if (targets[box] && tree.boxes[leaf].sources > 0) written[box] = true;
    }
    whole_multipoles = request_boxes(layout.comm, tree, read);
    read_anywhere = read;
    written_anywhere = written;
    for (const std::vector<int>& boxes : whole_multipoles.sent) {
      for (const int box : boxes) read[box] = read_anywhere[box] = true;
    }
    unite_top(layout.comm, tree, read_anywhere);
    unite_top(layout.comm, tree, written_anywhere);
  }
};

FarField::FarField(const Layout& layout, const Ghosts& ghosts, const Scheme& scheme)
    : FarField(layout, ghosts, scheme, Needs(layout)) {}

FarField::FarField(const Layout& layout, const Ghosts& ghosts, const Scheme& scheme,
                   const Needs& needs)
    : grids_(scheme.grids),
      operations_(layout.operations()),
      multipoles_(layout.tree, layout.sources, needs.read_anywhere, needs.read, grids_),
      locals_(layout.tree, layout.targets, needs.written_anywhere, needs.written, grids_),
      transfer_(scheme.transfers->bind({layout, needs.transfers, grids_, multipoles_, locals_})),
      nodes_(layout.tree, boxes_with_nodes(layout.lists), grids_, multipoles_, locals_) {
  const Tree& tree = layout.tree;
  std::vector<Pair> both_ways;
  std::vector<Pair> to_points;
  std::vector<Pair> to_nodes;
  for (const auto [leaf, box] : layout.lists.node_pairs) {
    if (layout.mirror != 0 && tree.owns(leaf) && tree.owns(box)) {
      both_ways.push_back({leaf, box});
      continue;
    }
    to_points.push_back({leaf, box});
    if (tree.owns(box)) to_nodes.push_back({box, leaf});
  }
  mutual_ = schedule(both_ways, layout.targets.slots, nodes_.source_cells(), layout.mirror);
  nodes_to_points_ = schedule(to_points, layout.targets.slots, nodes_.source_cells(), 0);
  points_to_nodes_ = schedule(to_nodes, nodes_.target_cells(), layout.sources.slots, 0);
  ghosts_to_nodes_ = schedule(to_nodes, nodes_.target_cells(), ghosts.cells(), 0);

  const auto exchange = [&](const Pattern& boxes, const Expansions& expansions) {
    return Exchange(layout.comm, in_packs(boxes, tree, grids_, expansions), lanes);
  };
  to_owners_ = exchange(to_contributors(layout, layout.sources, needs.read_anywhere).reversed(),
                        multipoles_);
  to_users_ = exchange(needs.whole_multipoles, multipoles_);
  from_owners_ = exchange(to_contributors(layout, layout.targets, needs.written_anywhere), locals_);
}

double FarField::transfer_flops(int columns) const {
  double flops = transfer_->flops(columns);
  for (const PairList* list : {&mutual_, &nodes_to_points_, &points_to_nodes_, &ghosts_to_nodes_}) {
    flops += list->flops(operations_, columns);
  }
  return flops;
}

void FarField::reserve(int columns) {
  multipoles_.values.reserve(columns);
  locals_.values.reserve(columns);
  transfer_->reserve(columns);
  nodes_.reserve(columns);
  for (Exchange* exchange : {&to_owners_, &to_users_, &from_owners_}) exchange->reserve(columns);
}

void FarField::upward(Run& run) const {
  const Phase phase(run.monitor, "upward", multipoles_.flops * run.columns);
  upward_pass(run.space, grids_, run.sources, multipoles_, run.columns);
}

void FarField::transfer(Run& run) const {
  const Phase phase(run.monitor, "transfer", transfer_flops(run.columns));
  locals_.values.clear(run.space, run.sum_columns);
  transfer_->apply(run, multipoles_, locals_);
  nodes_.read(run.space, multipoles_, run.most_columns());
  run.add_sums(mutual_, run.targets, nodes_.operand());
  run.add_sums(nodes_to_points_, run.targets, nodes_.operand());
  run.add_sums(points_to_nodes_, nodes_.operand(), run.sources);
  run.add_sums(ghosts_to_nodes_, nodes_.operand(), run.ghosts);
  nodes_.add_to(run.space, locals_, run.sum_columns);
}

void FarField::downward(Run& run) const {
  const Phase phase(run.monitor, "downward", locals_.flops * run.sum_columns);
  downward_pass(run.space, grids_, locals_, run.targets, run.sum_columns);
}

}  // namespace farfield
