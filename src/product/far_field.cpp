#include "product/far_field.hpp"

#include "interpolation/passes.hpp"

namespace farfield {
namespace {

/// The boxes in transfers, and those whose nodes meet a leaf with points of the other side.
std::vector<bool> used_boxes(const std::vector<int>& in_transfers, const Interactions& lists,
                             const SortedPoints& other_side) {
  std::vector<bool> used(other_side.occupied.size());
  for (const int box : in_transfers) used[box] = true;
  for (const Pair pair : lists.node_pairs) {
    if (other_side.occupied[pair.first]) used[pair.second] = true;
  }
  return used;
}

}  // namespace

FarField::FarField(const Tree& tree, const Interactions& lists, const SortedPoints& targets,
                   const SortedPoints& sources, const Scheme& scheme, detail::BoundKernel kernel,
                   double mirror)
    : FarField(tree, lists, targets, sources, scheme, std::move(kernel), mirror,
               fourier::TransferList(tree, lists, targets, sources, *scheme.operators)) {}

FarField::FarField(const Tree& tree, const Interactions& lists, const SortedPoints& targets,
                   const SortedPoints& sources, const Scheme& scheme, detail::BoundKernel kernel,
                   double mirror, const fourier::TransferList& transfers)
    : grid_(scheme.grid),
      kernel_(std::move(kernel)),
      multipoles_(tree, sources, used_boxes(transfers.source_boxes, lists, targets), grid_),
      locals_(tree, targets, used_boxes(transfers.target_boxes, lists, sources), grid_),
      transfer_(transfers, scheme.operators, multipoles_, locals_),
      nodes_(tree, lists.node_pairs, grid_, multipoles_, locals_),
      nodes_to_points_(schedule(lists.node_pairs, targets.slots, nodes_.source_cells(), mirror)) {
  if (mirror != 0) return;
  std::vector<Pair> reversed = lists.node_pairs;
  for (Pair& pair : reversed) std::swap(pair.first, pair.second);
  points_to_nodes_ = schedule(std::move(reversed), nodes_.target_cells(), sources.slots, 0);
}

void FarField::upward(const Space& space, const detail::Operand& sources,
                      const Monitor& monitor) const {
  const Phase phase(monitor, "upward", multipoles_.flops);
  upward_pass(space, grid_, sources, multipoles_);
}

void FarField::transfer(const Space& space, const detail::Operand& targets,
                        const detail::Operand& sources, const Monitor& monitor) const {
  const Phase phase(monitor, "transfer",
                    transfer_.flops() + nodes_to_points_.flops(kernel_.operations) +
                        points_to_nodes_.flops(kernel_.operations));
  Kokkos::deep_copy(space, locals_.values, 0.0);
  transfer_.apply(space, multipoles_, locals_);
  nodes_.read(space, grid_, multipoles_);
  add_sums(space, *kernel_.evaluator, nodes_to_points_, targets, nodes_.operand());
  add_sums(space, *kernel_.evaluator, points_to_nodes_, nodes_.operand(), sources);
  nodes_.add_to(space, grid_, locals_);
}

void FarField::downward(const Space& space, const detail::Operand& targets,
                        const Monitor& monitor) const {
  const Phase phase(monitor, "downward", locals_.flops);
  downward_pass(space, grid_, locals_, targets);
}

}  // namespace farfield
