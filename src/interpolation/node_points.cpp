#include "interpolation/node_points.hpp"

namespace farfield {
namespace {

/// Where a slot's value lies among the expansions, or -1 for padding and missing expansions.
struct Place {
  Vector<int> expansion_of_cell;
  int order;
  int node_count;
  int size;

  KOKKOS_FUNCTION std::ptrdiff_t operator()(int slot) const {
    const std::ptrdiff_t expansion = expansion_of_cell(slot / padded(node_count));
    const int node = slot % padded(node_count);
    if (expansion < 0 || node >= node_count) return -1;
    return expansion * size + node / order * padded(order) + node % order;
  }
};

}  // namespace

NodePoints::NodePoints(const Tree& tree, const std::vector<Pair>& pairs, const Grid& grid,
                       const Expansions& multipoles, const Expansions& locals)
    : source_cells_(tree.boxes.size()), target_cells_(tree.boxes.size()) {
  const int cell_size = padded(grid.node_count());
  std::vector<int> boxes;
  std::vector<int> multipole_of_cell;
  std::vector<int> local_of_cell;
  for (const Pair pair : pairs) {
    const int box = pair.second;
    const int multipole = multipoles.index_of_box[box];
    const int local = locals.index_of_box[box];
    const bool seen = source_cells_[box].size() + target_cells_[box].size() > 0;
    if (seen || (multipole < 0 && local < 0)) continue;
    const int first = count_of(boxes) * cell_size;
    if (multipole >= 0) source_cells_[box] = {first, first + grid.node_count()};
    if (local >= 0) target_cells_[box] = {first, first + grid.node_count()};
    boxes.push_back(box);
    multipole_of_cell.push_back(multipole);
    local_of_cell.push_back(local);
  }
  const int slots = count_of(boxes) * cell_size;
  coordinates_ =
      make_point_set(tree.dimension, slots, [&](int d, int slot) {
        const Box& box = tree.boxes[boxes[slot / cell_size]];
        const int node = slot % cell_size / power_of(grid.order, tree.dimension - 1 - d);
        return box.centre[d] + grid.nodes[node % grid.order] * tree.half_width(box.level, d);
      }).device;
  multipole_of_cell_ = to_device("farfield::node_points::multipoles", multipole_of_cell);
  local_of_cell_ = to_device("farfield::node_points::locals", local_of_cell);
  weights_ = uninitialized<double>("farfield::node_points::weights", slots);
  sums_ = uninitialized<double>("farfield::node_points::sums", slots);
}

void NodePoints::read(const Space& space, const Grid& grid, const Expansions& multipoles) const {
  const Place place{multipole_of_cell_, grid.order, grid.node_count(), grid.size()};
  const auto values = multipoles.values;
  const auto weights = weights_;
  const auto sums = sums_;
  Kokkos::parallel_for(
      "farfield::node_points::read", Kokkos::RangePolicy<Space>(space, 0, weights.size()),
      KOKKOS_LAMBDA(int slot) {
        const std::ptrdiff_t at = place(slot);
        weights(slot) = at < 0 ? 0 : values(at);
        sums(slot) = 0;
      });
}

void NodePoints::add_to(const Space& space, const Grid& grid, const Expansions& locals) const {
  const Place place{local_of_cell_, grid.order, grid.node_count(), grid.size()};
  const auto values = locals.values;
  const auto sums = sums_;
  Kokkos::parallel_for(
      "farfield::node_points::add", Kokkos::RangePolicy<Space>(space, 0, sums.size()),
      KOKKOS_LAMBDA(int slot) {
        const std::ptrdiff_t at = place(slot);
        if (at >= 0) values(at) += sums(slot);
      });
}

}  // namespace farfield
