#include "interpolation/passes.hpp"

namespace farfield {
namespace {

using Node = Expansions::Node;

/// Points handled at once. Their tables stay in the first-level cache.
constexpr int chunk = 32;

/// The scratch memory of one box.
struct Tables {
  /// [dimension][node][point]
  double* bases;
  /// [row of the expansion][point]
  double* rows;
  /// [point][node of the last dimension]
  double* flipped;

  KOKKOS_FUNCTION Tables(const Grid& grid, double* scratch)
      : bases(scratch),
        rows(bases + grid.dimension * grid.order * chunk),
        flipped(rows + grid.rows * chunk) {}

  static int size(const Grid& grid, const Shift& shift) {
    return std::max((grid.dimension * grid.order + grid.rows + grid.row_length) * chunk,
                    2 * shift.stage);
  }

  KOKKOS_FUNCTION double* basis(const Grid& grid, int d) const {
    return bases + d * grid.order * chunk;
  }
};

KOKKOS_FORCEINLINE_FUNCTION double* expansion(const detail::Output& values, const Node& node,
                                              int column) {
  return values.data + column * values.column_stride + node.start;
}

/// Evaluates the basis in each dimension at `count` slots.
KOKKOS_INLINE_FUNCTION void evaluate_bases(const Team& team, const Grid& grid, const Node& node,
                                           const detail::Points& points, int first, int count,
                                           const Tables& tables) {
  team_for(team, count / pack_width, [&](int pack) {
    const int i = pack * pack_width;
    for (int d = 0; d < grid.dimension; ++d) {
      const Pack x = load<Pack>(points.coordinates + d * points.stride + first + i);
      grid.basis<Pack>((x - node.centre[d]) * node.inverse_half_width[d],

                       tables.basis(grid, d) + i, chunk);
    }
  });
}

KOKKOS_INLINE_FUNCTION void points_to_multipole(const Team& team, const Grid& grid,
                                                const Node& node, const detail::Operand& sources,
                                                const detail::Output& multipoles,
                                                const Tables& tables) {
  for (int first = node.slots.begin; first < node.slots.end; first += chunk) {
    const int count = node.slots.end - first < chunk ? node.slots.end - first : chunk;
    evaluate_bases(team, grid, node, sources.points, first, padded(count), tables);
    // The products of the bases of all dimensions but the last, grown in place from the back.
    team_for(team, padded(count) / pack_width, [&](int pack) {
      double* rows = tables.rows + pack * pack_width;
      store(rows, Pack(1.0));
      for (int d = 0, done = 1; d + 1 < grid.dimension; ++d, done *= grid.order) {
        const double* basis = tables.basis(grid, d) + pack * pack_width;
        for (int r = done - 1; r >= 0; --r) {
          const Pack leading = load<Pack>(rows + r * chunk);
          for (int j = 0; j < grid.order; ++j) {
            store(rows + (r * grid.order + j) * chunk, leading * load<Pack>(basis + j * chunk));
          }
        }
      }
    });
    const double* last = tables.basis(grid, grid.dimension - 1);
    for (int c = 0; c < multipoles.columns; ++c) {
      const double* weights = sources.weights + c * sources.points.stride + first;
      team_for(team, count, [&](int i) {
        double* row = tables.flipped + i * grid.row_length;
        store(row + grid.row_length - pack_width, Pack(0.0));
        for (int j = grid.order; j < grid.row_length - pack_width; ++j) row[j] = 0;
        for (int j = 0; j < grid.order; ++j) row[j] = weights[i] * last[j * chunk + i];
      });
      multiply(team, grid.rows, grid.row_length, count, {tables.rows, chunk, 1},
               {tables.flipped, grid.row_length}, {expansion(multipoles, node, c), grid.row_length},
               Store::add);
    }
  }
}

/// Sums `tables.rows` over all dimensions but the last, from the back and in place, for one pack.
KOKKOS_FORCEINLINE_FUNCTION Pack contract(const Grid& grid, const Tables& tables, int i) {
  double* rows = tables.rows + i;
  for (int d = grid.dimension - 2, left = grid.rows / grid.order; d >= 0; --d, left /= grid.order) {
    const double* basis = tables.basis(grid, d) + i;
    for (int r = 0; r < left; ++r) {
      Pack sum(0.0);
      for (int j = 0; j < grid.order; ++j) {
        sum += load<Pack>(rows + (r * grid.order + j) * chunk) * load<Pack>(basis + j * chunk);
      }
      store(rows + r * chunk, sum);
    }
  }
  return load<Pack>(rows);
}

KOKKOS_INLINE_FUNCTION void local_to_points(const Team& team, const Grid& grid, const Node& node,
                                            const detail::Output& locals,
                                            const detail::Operand& targets, const Tables& tables) {
  for (int first = node.slots.begin; first < node.slots.end; first += chunk) {
    const int count = node.slots.end - first < chunk ? padded(node.slots.end - first) : chunk;
    evaluate_bases(team, grid, node, targets.points, first, count, tables);
    for (int c = 0; c < locals.columns; ++c) {
      multiply(team, grid.rows, count, grid.order, {expansion(locals, node, c), grid.row_length, 1},
               {tables.basis(grid, grid.dimension - 1), chunk}, {tables.rows, chunk}, Store::set);
      team_for(team, count / pack_width, [&](int pack) {
        double* sums = targets.sums + c * targets.points.stride + first + pack * pack_width;
        store(sums, load<Pack>(sums) + contract(grid, tables, pack * pack_width));
      });
    }
  }
}

}  // namespace

void upward_pass(const Space& space, const Grids& grids, const detail::Operand& sources,
                 const Expansions& multipoles, int columns) {
  const Node* nodes = multipoles.nodes.data();
  const detail::Output values = multipoles.values.out(columns);
  for (int level = count_of(multipoles.levels) - 1; level >= 0; --level) {
    const Range range = multipoles.levels[level];
    const Grid& grid = grids.at(level);
    const Shift& shift = grids.up_to(level);
    for_each_team(
        "farfield::upward", space, range.size(), Tables::size(grid, shift),
        KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
          const Node& node = nodes[range.begin + item];
          for (int c = 0; c < columns; ++c) {
            double* multipole = expansion(values, node, c);
            team_for(team, grid.size(), [&](int k) { multipole[k] = 0; });
            for (int child = node.children.begin; child < node.children.end; ++child) {
              shift(team, nodes[child].octant, expansion(values, nodes[child], c), multipole,
                    scratch);
            }
          }
          points_to_multipole(team, grid, node, sources, values, Tables(grid, scratch));
        });
  }
}

void downward_pass(const Space& space, const Grids& grids, const Expansions& locals,
                   const detail::Operand& targets, int columns) {
  const Node* nodes = locals.nodes.data();
  const detail::Output values = locals.values.out(columns);
  for (int level = 0; level < count_of(locals.levels); ++level) {
    const Range range = locals.levels[level];
    const Grid& grid = grids.at(level);
    const Shift& shift = grids.down_from(level - 1);
    for_each_team(
        "farfield::downward", space, range.size(), Tables::size(grid, shift),
        KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
          const Node& node = nodes[range.begin + item];
          for (int c = 0; c < columns && node.parent >= 0; ++c) {
            shift(team, node.octant, expansion(values, nodes[node.parent], c),
                  expansion(values, node, c), scratch);
          }
          local_to_points(team, grid, node, values, targets, Tables(grid, scratch));
        });
  }
}

}  // namespace farfield
