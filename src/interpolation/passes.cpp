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

  static int size(const Grid& grid) {
    return std::max((grid.dimension * grid.order + grid.rows + grid.row_length) * chunk,
                    2 * grid.size());
  }

  KOKKOS_FUNCTION double* basis(const Grid& grid, int d) const {
    return bases + d * grid.order * chunk;
  }
};

/// Evaluates the basis in each dimension at `count` slots. Any weights go into the last.
KOKKOS_INLINE_FUNCTION void evaluate_bases(const Team& team, const Grid& grid, const Node& node,
                                           const detail::Points& points, const double* weights,
                                           int first, int count, const Tables& tables) {
  team_for(team, count / pack_width, [&](int pack) {
    const int i = pack * pack_width;
    for (int d = 0; d < grid.dimension; ++d) {
      const Pack x = load<Pack>(points.coordinates + d * points.stride + first + i);
      const bool weighted = weights != nullptr && d + 1 == grid.dimension;
      grid.basis<Pack>((x - node.centre[d]) * node.inverse_half_width[d],
                       weighted ? load<Pack>(weights + first + i) : Pack(1.0),
                       tables.basis(grid, d) + i, chunk);
    }
  });
}

KOKKOS_INLINE_FUNCTION void points_to_multipole(const Team& team, const Grid& grid,
                                                const Node& node, const detail::Operand& sources,
                                                double* multipole, const Tables& tables) {
  for (int first = node.slots.begin; first < node.slots.end; first += chunk) {
    const int count = node.slots.end - first < chunk ? node.slots.end - first : chunk;
    evaluate_bases(team, grid, node, sources.points, sources.weights, first, padded(count), tables);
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
    team_for(team, count, [&](int i) {
      double* row = tables.flipped + i * grid.row_length;
      for (int j = 0; j < grid.row_length; j += pack_width) store(row + j, Pack(0.0));
      for (int j = 0; j < grid.order; ++j) row[j] = last[j * chunk + i];
    });
    multiply(team, grid.rows, grid.row_length, count, {tables.rows, chunk, 1},
             {tables.flipped, grid.row_length}, {multipole, grid.row_length}, Store::add);
  }
}

KOKKOS_INLINE_FUNCTION void local_to_points(const Team& team, const Grid& grid, const Node& node,
                                            const double* local, const detail::Operand& targets,
                                            const Tables& tables) {
  for (int first = node.slots.begin; first < node.slots.end; first += chunk) {
    const int count = node.slots.end - first < chunk ? padded(node.slots.end - first) : chunk;
    evaluate_bases(team, grid, node, targets.points, nullptr, first, count, tables);
    multiply(team, grid.rows, count, grid.order, {local, grid.row_length, 1},
             {tables.basis(grid, grid.dimension - 1), chunk}, {tables.rows, chunk}, Store::set);
    // Sums over the other dimensions, from the last to the first, in place.
    team_for(team, count / pack_width, [&](int pack) {
      double* rows = tables.rows + pack * pack_width;
      for (int d = grid.dimension - 2, left = grid.rows / grid.order; d >= 0; --d) {
        const double* basis = tables.basis(grid, d) + pack * pack_width;
        for (int r = 0; r < left; ++r) {
          Pack sum(0.0);
          for (int j = 0; j < grid.order; ++j) {
            sum += load<Pack>(rows + (r * grid.order + j) * chunk) * load<Pack>(basis + j * chunk);
          }
          store(rows + r * chunk, sum);
        }
        left /= grid.order;
      }
      double* sums = targets.sums + first + pack * pack_width;
      store(sums, load<Pack>(sums) + load<Pack>(rows));
    });
  }
}

}  // namespace

void upward_pass(const Space& space, const Grid& grid, const detail::Operand& sources,
                 const Expansions& multipoles) {
  const Node* nodes = multipoles.nodes.data();
  double* values = multipoles.values.data();
  const std::size_t size = grid.size();
  for (auto level = multipoles.levels.rbegin(); level != multipoles.levels.rend(); ++level) {
    const int first = level->begin;
    for_each_team(
        "farfield::upward", space, level->size(), Tables::size(grid),
        KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
          const Node& node = nodes[first + item];
          double* multipole = values + (first + item) * size;
          team_for(team, grid.size(), [&](int k) { multipole[k] = 0; });
          points_to_multipole(team, grid, node, sources, multipole, Tables(grid, scratch));
          for (int child = node.children.begin; child < node.children.end; ++child) {
            grid.shift(team, Grid::to_parent, nodes[child].octant, values + child * size, multipole,
                       scratch);
          }
        });
  }
}

void downward_pass(const Space& space, const Grid& grid, const Expansions& locals,
                   const detail::Operand& targets) {
  const Node* nodes = locals.nodes.data();
  double* values = locals.values.data();
  const std::size_t size = grid.size();
  for (const Range level : locals.levels) {
    for_each_team(
        "farfield::downward", space, level.size(), Tables::size(grid),
        KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
          const Node& node = nodes[level.begin + item];
          double* local = values + (level.begin + item) * size;
          if (node.parent >= 0) {
            grid.shift(team, Grid::to_child, node.octant, values + node.parent * size, local,
                       scratch);
          }
          local_to_points(team, grid, node, local, targets, Tables(grid, scratch));
        });
  }
}

}  // namespace farfield
