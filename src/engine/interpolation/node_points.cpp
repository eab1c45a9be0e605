#include "engine/interpolation/node_points.hpp"

#include "base/machine.hpp"

namespace farfield {

NodePoints::NodePoints(const Tree& tree, const std::vector<int>& boxes, const Grids& grids,
                       const Expansions& multipoles, const Expansions& locals)
    : source_cells_(tree.boxes.size()), target_cells_(tree.boxes.size()) {
  std::vector<Position> positions;
  std::vector<std::int64_t> multipole_places;
  std::vector<std::int64_t> local_places;
  for (const int b : boxes) {
    const std::int64_t multipole = multipoles.start_of_box[b];
    const std::int64_t local = locals.start_of_box[b];
    const bool seen = source_cells_[b].size() + target_cells_[b].size() > 0;
    if (seen || (multipole < 0 && local < 0)) continue;
    const Box& box = tree.boxes[b];
    const Grid& grid = grids.at(box.level);
    check_point_count(std::int64_t{count_of(positions)} + grid.node_count(), tree.dimension);
    const Range cell{count_of(positions), count_of(positions) + grid.node_count()};
    if (multipole >= 0) source_cells_[b] = cell;
    if (local >= 0) target_cells_[b] = cell;
    for (int k = 0; k < padded(cell.size()); ++k) {
      const bool real = k < cell.size();
      Position& position = positions.emplace_back();
      for (int d = 0; d < tree.dimension; ++d) {
        position[d] = box.centre[d] + grid.coordinate(k, d) * tree.half_width(box.level, d);
      }
      multipole_places.push_back(real && multipole >= 0 ? multipole + grid.place_of(k) : -1);
      local_places.push_back(real && local >= 0 ? local + grid.place_of(k) : -1);
    }
  }
  coordinates_ = make_point_set(tree.dimension, count_of(positions), [&](int d, int k) {
                   return positions[k][d];
                 }).device;
  multipole_places_ = to_device("farfield::node_points::multipoles", multipole_places);
  local_places_ = to_device("farfield::node_points::locals", local_places);
  weights_ = Columns("farfield::node_points::weights", count_of(positions));
  sums_ = Columns("farfield::node_points::sums", count_of(positions));
}

void NodePoints::reserve(int columns) {
  weights_.reserve(columns);
  sums_.reserve(columns);
}

void NodePoints::read(const Space& space, const Expansions& multipoles, int columns) const {
  const auto places = multipole_places_;
  for (int c = 0; c < columns && places.size() > 0; ++c) {
    const double* values = multipoles.values.data(c);
    double* weights = weights_.data(c);
    double* sums = sums_.data(c);
    Kokkos::parallel_for(
        "farfield::node_points::read", Kokkos::RangePolicy<Space>(space, 0, count_of(places)),
        KOKKOS_LAMBDA(int slot) {
          weights[slot] = places(slot) < 0 ? 0 : values[places(slot)];
          sums[slot] = 0;
        });
  }
}

void NodePoints::add_to(const Space& space, const Expansions& locals, int columns) const {
  const auto places = local_places_;
  for (int c = 0; c < columns && places.size() > 0; ++c) {
    double* values = locals.values.data(c);
    const double* sums = sums_.data(c);
    Kokkos::parallel_for(
        "farfield::node_points::add", Kokkos::RangePolicy<Space>(space, 0, count_of(places)),
        KOKKOS_LAMBDA(int slot) {
          if (places(slot) >= 0) values[places(slot)] += sums[slot];
        });
  }
}

}  // namespace farfield
