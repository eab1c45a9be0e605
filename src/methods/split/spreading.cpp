#include "methods/split/spreading.hpp"

#include "methods/split/spline.hpp"

namespace farfield::split {
namespace {

using Mesh = Spreading::Mesh;
using Tiles = Spreading::Tiles;

/// The nodes that a point writes along the last axis: its own, and zeros up to a whole pack.
KOKKOS_FUNCTION constexpr int row_length_for(int order) {
  return (order + pack_width - 1) / pack_width * pack_width;
}

/// The weights of one point's nodes along each axis. Points in one dimension have only the first
/// axis, and those in two lack the second.
template <int Order, int Dimension>
struct Stencil {
  static constexpr int length = row_length_for(Order);
  static constexpr int packs = length / pack_width;
  static constexpr int rows = Dimension == 3 ? Order : 1;

  alignas(pack_width * sizeof(double)) double weights[3][length];
  /// The place of its first node in the grid.
  std::ptrdiff_t corner;

  KOKKOS_FORCEINLINE_FUNCTION Stencil(const Mesh& mesh, int slot) {
    corner = (evaluate<0>(mesh, slot) - mesh.first_plane) * mesh.strides[0];
    if constexpr (Dimension == 3) {
      corner += evaluate<1>(mesh, slot) * mesh.strides[1];
    } else {
      weights[1][0] = 1;
    }
    if constexpr (Dimension > 1) corner += evaluate<2>(mesh, slot);
  }

  /// Returns the first node.
  template <int Axis>
  KOKKOS_FORCEINLINE_FUNCTION int evaluate(const Mesh& mesh, int slot) {
    const double place = mesh.frame.place(Axis, mesh.points, slot);
    const int cell = static_cast<int>(place);
    const Pack within(place - (cell + 0.5));
    const Pack square = within * within;
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < length; k += pack_width) {
      // The even and the odd powers are two short chains.
      Pack even = load<Pack>(mesh.pieces + (Order - 2) * length + k);
      Pack odd = load<Pack>(mesh.pieces + (Order - 1) * length + k);
      FARFIELD_DETAIL_UNROLL
      for (int power = Order - 4; power >= 0; power -= 2) {
        even = even * square + load<Pack>(mesh.pieces + power * length + k);
        odd = odd * square + load<Pack>(mesh.pieces + (power + 1) * length + k);
      }
      store(weights[Axis] + k, even + odd * within);
    }
    return cell;
  }

  /// Adds the weight's share to one plane of the grid.
  KOKKOS_FORCEINLINE_FUNCTION void spread(int plane, double weight, double* grid,
                                          const Mesh& mesh) const {
    double* row = grid + corner + plane * mesh.strides[0];
    weight *= weights[0][plane];
    if constexpr (Dimension == 1) {
      *row += weight;
    } else {
      Pack line[packs];
      for (int k = 0; k < packs; ++k) line[k] = weight * load<Pack>(weights[2] + k * pack_width);
      FARFIELD_DETAIL_UNROLL
      for (int r = 0; r < rows; ++r, row += mesh.strides[1]) {
        FARFIELD_DETAIL_UNROLL
        for (int k = 0; k < packs; ++k)
          store(row + k * pack_width, load<Pack>(row + k * pack_width) + weights[1][r] * line[k]);
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION double interpolate(const double* grid, const Mesh& mesh) const {
    if constexpr (Dimension == 1) {
      double sum = 0;
      for (int plane = 0; plane < Order; ++plane) sum += weights[0][plane] * grid[corner + plane];
      return sum;
    } else {
      Pack line[packs];
      for (Pack& sum : line) sum = Pack(0.0);
      for (int plane = 0; plane < Order; plane += 2) add_two_planes(grid, mesh, plane, line);
      Pack total(0.0);
      for (int k = 0; k < packs; ++k) total += line[k] * load<Pack>(weights[2] + k * pack_width);
      return detail::lane_sum(total);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_two_planes(const double* grid, const Mesh& mesh, int plane,
                                                  Pack (&line)[packs]) const {
    const double* row = grid + corner + plane * mesh.strides[0];
    Pack sums[2][packs];
    for (int k = 0; k < packs; ++k) sums[0][k] = sums[1][k] = Pack(0.0);
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < rows; ++r, row += mesh.strides[1]) {
      FARFIELD_DETAIL_UNROLL
      for (int k = 0; k < packs; ++k) {
        sums[0][k] += weights[1][r] * load<Pack>(row + k * pack_width);
        sums[1][k] += weights[1][r] * load<Pack>(row + mesh.strides[0] + k * pack_width);
      }
    }
    for (int k = 0; k < packs; ++k)
      line[k] += weights[0][plane] * sums[0][k] + weights[0][plane + 1] * sums[1][k];
  }
};

/// A team takes a tile's points one after another, and shares each one's planes.
template <class Nodes, int Order>
struct SpreadTile {
  Mesh mesh;
  const Range* runs;
  const Range* tiles;
  const double* weights;
  double* grid;

  FARFIELD_DETAIL_FLATTEN KOKKOS_FUNCTION void operator()(const Team& team, int tile,
                                                          double* /*scratch*/) const {
    const SpreadTile own = *this;
    for (int k = tiles[tile].begin; k < tiles[tile].end; ++k) {
      for (int slot = runs[k].begin, end = runs[k].end; slot < end; ++slot) {
        const Nodes nodes(own.mesh, slot);
        const double weight = own.weights[slot];
        team_for(team, Order, [&](int plane) { nodes.spread(plane, weight, own.grid, own.mesh); });
      }
    }
  }
};

template <class Nodes>
struct InterpolateTile {
  Mesh mesh;
  const Range* runs;
  const Range* tiles;
  const double* grid;
  double* sums;

  FARFIELD_DETAIL_FLATTEN KOKKOS_FUNCTION void operator()(const Team& team, int tile,
                                                          double* /*scratch*/) const {
    const InterpolateTile own = *this;
    for (int k = tiles[tile].begin; k < tiles[tile].end; ++k) {
      const Range run = runs[k];
      team_for(team, run.size(), [&](int i) {
        own.sums[run.begin + i] += Nodes(own.mesh, run.begin + i).interpolate(own.grid, own.mesh);
      });
    }
  }
};

template <int Value>
using Constant = std::integral_constant<int, Value>;

/// Calls visit(order, dimension) with constants.
template <int Order = least_order, class Visit>
void with_constants(int order, int dimension, const Visit& visit) {
  if constexpr (Order < most_order) {
    if (order > Order) return with_constants<Order + 2>(order, dimension, visit);
  }
  if (dimension == 1) return visit(Constant<Order>(), Constant<1>());
  dimension == 2 ? visit(Constant<Order>(), Constant<2>())
                 : visit(Constant<Order>(), Constant<3>());
}

Tiles tiles_of(const Patch& patch, const Pillars& pillars, Role role, int dimension) {
  // One more, since a point on a pillar's face may round to either side.
  const int side = static_cast<int>(std::ceil((patch.order + 1) / patch.pillar_width));
  Tiles result;
  std::vector<Range> runs;
  std::vector<Range> tiles;
  for (const auto& colour : pillars.tiles(side)) {
    result.colours.push_back({count_of(tiles), count_of(tiles) + count_of(colour)});
    for (const std::vector<int>& tile : colour) {
      const int first = count_of(runs);
      for (const int index : tile) {
        const Stack& stack = pillars.stacks[index];
        for (int k = stack.clusters.begin; k < stack.clusters.end && stack.role == role; ++k) {
          const Range slots = pillars.slots_of(k);
          if (count_of(runs) == first || runs.back().end != slots.begin) runs.push_back(slots);
          runs.back().end = slots.end;
          result.flops += slots.size();
        }
      }
      tiles.push_back({first, count_of(runs)});
    }
  }
  result.flops *= 2 * (std::pow(patch.order, dimension) + dimension * patch.order * patch.order);
  result.runs = to_device("farfield::split::runs", runs);
  result.tiles = to_device("farfield::split::tiles", tiles);
  return result;
}

Range planes_reached(const Patch& patch, const Pillars& pillars) {
  if (pillars.own_stacks == 0) return {};
  Range planes{INT_MAX, 0};
  for (int k = 0; k < pillars.stacks[pillars.own_stacks - 1].clusters.end; ++k) {
    planes = {std::min(planes.begin, static_cast<int>(pillars.clusters[k].low[0])),
              std::max(planes.end, static_cast<int>(pillars.clusters[k].high[0]) + patch.order)};
  }
  return planes;
}

}  // namespace

Sizes stored_counts(const Patch& patch) {
  Sizes counts = patch.counts;
  if (patch.dimensions[2] < 0) return counts;
  const int needed = counts[2] + row_length_for(patch.order) - patch.order;
  counts[2] = std::max(needed, std::min(padded(needed) | lanes, patch.periods[2]));
  counts[1] |= 1;
  return counts;
}

Spreading::Spreading(const Patch& patch, const Frame& frame, const Pillars& pillars)
    : order_(patch.order),
      slots_(pillars.sides[source].slots),
      pieces_(to_device("farfield::split::spline", spline_pieces(order_, row_length_for(order_)))),
      planes_(planes_reached(patch, pillars)),
      mesh_{frame,
            points_of(slots_),
            pieces_.data(),
            {std::ptrdiff_t{stored_counts(patch)[1]} * stored_counts(patch)[2],
             stored_counts(patch)[2]},
            planes_.begin} {
  tiles_[source] = tiles_of(patch, pillars, source, mesh_.points.dimension);
  tiles_[target] =
      pillars.one_set ? tiles_[source] : tiles_of(patch, pillars, target, mesh_.points.dimension);
}

void Spreading::spread(const Space& space, const double* weights, double* grid) const {
  const Tiles& own = tiles_[source];
  with_constants(order_, mesh_.points.dimension, [&](auto order, auto dimension) {
    using Nodes = Stencil<decltype(order)::value, decltype(dimension)::value>;
    for (const Range colour : own.colours) {
      for_each_team("farfield::split::spread", space, colour.size(), 0,
                    SpreadTile<Nodes, decltype(order)::value>{
                        mesh_, own.runs.data(), own.tiles.data() + colour.begin, weights, grid});
    }
  });
}

void Spreading::interpolate(const Space& space, const double* grid, double* sums) const {
  const Tiles& own = tiles_[target];
  with_constants(order_, mesh_.points.dimension, [&](auto order, auto dimension) {
    using Nodes = Stencil<decltype(order)::value, decltype(dimension)::value>;
    for_each_team("farfield::split::interpolate", space, count_of(own.tiles), 0,
                  InterpolateTile<Nodes>{mesh_, own.runs.data(), own.tiles.data(), grid, sums});
  });
}

}  // namespace farfield::split
