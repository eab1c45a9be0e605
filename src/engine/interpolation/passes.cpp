#include "engine/interpolation/passes.hpp"

#include "base/packs.hpp"

namespace farfield {
namespace {

using Node = Expansions::Node;

/// Points handled at once. Their tables stay in the first-level cache.
constexpr int chunk = 32;
/// The packs that a thread takes together, so that their chains of operations overlap.
constexpr int most_packs = runs_on_host ? 4 : 1;

/// The scratch memory of one box. Three dimensions are always there, of which the leading ones may
/// have the single polynomial 1.
struct Tables {
  int order;
  int counts[2];
  /// [dimension][node][point]
  double* bases;
  /// [row of the expansion][point]
  double* rows;
  /// [point][node of the last dimension]
  double* flipped;

  KOKKOS_FUNCTION Tables(const Grid& grid, double* scratch)
      : order(grid.order),
        counts{grid.dimension > 2 ? order : 1, grid.dimension > 1 ? order : 1},
        bases(scratch),
        rows(bases + 3 * order * chunk),
        flipped(rows + grid.rows * chunk) {}

  static int size(const Grid& grid, const Shift& shift) {
    return std::max((3 * grid.order + grid.rows + grid.row_length) * chunk, 2 * shift.stage);
  }

  KOKKOS_FUNCTION double* basis(int axis) const { return bases + axis * order * chunk; }
};

/// Calls body(packs, first point), with `packs` a constant, for all of `count` points.
template <int Packs = most_packs, class Body>
KOKKOS_FORCEINLINE_FUNCTION void for_packs(const Team& team, int count, const Body& body,
                                           int first = 0) {
  constexpr int run = Packs * pack_width;
  const int runs = (count - first) / run;
  team_for(team, runs, [&](int k) { body(std::integral_constant<int, Packs>(), first + k * run); });
  if constexpr (Packs > 1) for_packs<Packs / 2>(team, count, body, first + runs * run);
}

KOKKOS_FORCEINLINE_FUNCTION double* expansion(const detail::Output& values, const Node& node,
                                              int column) {
  return values.data + column * values.column_stride + node.start;
}

/// Evaluates the basis in each dimension at some packs of a chunk.
template <int Packs>
KOKKOS_FORCEINLINE_FUNCTION void evaluate_bases(const Grid& grid, const Node& node,
                                                const detail::Points& points, int first, int i,
                                                const Tables& tables) {
  for (int axis = 0; axis < 3; ++axis) {
    const int d = axis + grid.dimension - 3;
    Pack x[Packs];
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < Packs; ++k) {
      const int place = i + k * pack_width;
      if (d < 0) {
        store(tables.basis(axis) + place, Pack(1.0));
      } else {
        x[k] =
            (load<Pack>(points.coordinates + d * points.stride + first + place) - node.centre[d]) *
            node.inverse_half_width[d];
      }
    }
    if (d >= 0) grid.basis(x, tables.basis(axis) + i, chunk);
  }
}

/// The products of the bases of all dimensions but the last.
template <int Packs>
KOKKOS_FORCEINLINE_FUNCTION void multiply_bases(const Tables& tables, int i) {
  double* row = tables.rows + i;
  for (int a = 0; a < tables.counts[0]; ++a) {
    Pack leading[Packs];
    for (int k = 0; k < Packs; ++k)
      leading[k] = load<Pack>(tables.basis(0) + a * chunk + i + k * pack_width);
    for (int b = 0; b < tables.counts[1]; ++b, row += chunk) {
      FARFIELD_DETAIL_UNROLL
      for (int k = 0; k < Packs; ++k) {
        store(row + k * pack_width,
              leading[k] * load<Pack>(tables.basis(1) + b * chunk + i + k * pack_width));
      }
    }
  }
}

/// The last dimension's basis times the weights, for one pack of points, turned point by point.
KOKKOS_FORCEINLINE_FUNCTION void flip(const Tables& tables, int row_length, const double* weights,
                                      int i) {
  const Pack weight = load<Pack>(weights + i);
  for (int first = 0; first < row_length; first += pack_width) {
    Pack block[pack_width];
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < pack_width; ++k) {
      const int j = first + k;
      block[k] =
          j < tables.order ? weight * load<Pack>(tables.basis(2) + j * chunk + i) : Pack(0.0);
    }
    transpose(block);
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < pack_width; ++k)
      store(tables.flipped + (i + k) * row_length + first, block[k]);
  }
}

FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void points_to_multipole(
    const Team& team, const Grid& grid, const Node& node, const detail::Operand& sources,
    const detail::Output& multipoles, const Tables tables) {
  const int row_length = grid.row_length;
  for (int first = node.slots.begin; first < node.slots.end; first += chunk) {
    const int count = node.slots.end - first < chunk ? node.slots.end - first : chunk;
    for_packs(team, padded(count), [&](auto packs, int i) {
      evaluate_bases<decltype(packs)::value>(grid, node, sources.points, first, i, tables);
      multiply_bases<decltype(packs)::value>(tables, i);
    });
    for (int c = 0; c < multipoles.columns; ++c) {
      const double* weights = sources.weights + c * sources.points.stride + first;
      team_for(team, padded(count) / pack_width,
               [&](int pack) { flip(tables, row_length, weights, pack * pack_width); });
      multiply(team, grid.rows, row_length, count, {tables.rows, chunk, 1},
               {tables.flipped, row_length}, {expansion(multipoles, node, c), row_length},
               Store::add);
    }
  }
}

/// The scratch memory for a block of columns at a low order. The rows of such an expansion are
/// largely padding, so the columns take the lanes of the packs in their place.
struct BlockTables {
  static constexpr int highest_order = 6;

  /// [node][column]
  double* sums;
  /// [point][column]
  double* weights;
  /// [node][point], for the nodes of one plane.
  double* bases;

  KOKKOS_FUNCTION static bool serve(const Grid& grid, int columns) {
    return runs_on_host && grid.order <= highest_order &&
           grid.order * padded(columns) < lanes * columns;
  }
  static int size(const Grid& grid, int columns) {
    return serve(grid, columns)
               ? (grid.node_count() + chunk) * padded(columns) + grid.order * grid.order * chunk
               : 0;
  }
  KOKKOS_FUNCTION BlockTables(const Grid& grid, int columns, double* scratch)
      : sums(scratch),
        weights(sums + grid.node_count() * padded(columns)),
        bases(weights + chunk * padded(columns)) {}
};

FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void block_to_multipoles(
    const Team& team, const Grid& grid, const Node& node, const detail::Operand& sources,
    const detail::Output& multipoles, const Tables tables, const BlockTables block) {
  const int columns = static_cast<int>(multipoles.columns);
  const int width = padded(columns);
  const int plane = tables.counts[1] * grid.order;
  for (int first = node.slots.begin; first < node.slots.end; first += chunk) {
    const int count = node.slots.end - first < chunk ? node.slots.end - first : chunk;
    for_packs(team, padded(count), [&](auto packs, int i) {
      evaluate_bases<decltype(packs)::value>(grid, node, sources.points, first, i, tables);
      multiply_bases<decltype(packs)::value>(tables, i);
    });
    for (int c = 0; c < width; ++c) {
      const double* weights =
          sources.weights + (c < columns ? c : 0) * sources.points.stride + first;
      for (int i = 0; i < count; ++i) block.weights[i * width + c] = weights[i];
    }
    for (int a = 0; a < tables.counts[0]; ++a) {
      double* bases = block.bases;
      for (int row = a * tables.counts[1]; row < (a + 1) * tables.counts[1]; ++row) {
        for (int j = 0; j < grid.order; ++j, bases += chunk) {
          for (int i = 0; i < count; i += pack_width)
            store(bases + i, load<Pack>(tables.rows + row * chunk + i) *
                                 load<Pack>(tables.basis(2) + j * chunk + i));
        }
      }
      multiply(team, plane, width, count, {block.bases, chunk, 1}, {block.weights, width},
               {block.sums + a * plane * width, width},
               first == node.slots.begin ? Store::set : Store::add);
    }
  }
  for (int c = 0; c < columns && node.slots.size() > 0; ++c) {
    double* multipole = expansion(multipoles, node, c);
    for (int row = 0; row < grid.rows; ++row) {
      for (int j = 0; j < grid.order; ++j)
        multipole[row * grid.row_length + j] += block.sums[(row * grid.order + j) * width + c];
    }
  }
}

/// Sums `Rows` rows of a local expansion over the last two dimensions, from row `b` on.
template <int Packs, int Rows>
KOKKOS_FORCEINLINE_FUNCTION void sum_rows(const Tables& tables, int i, const double* values,
                                          int row_length, int b, Pack (&sums)[Packs]) {
  Pack rows[Rows][Packs];
  FARFIELD_DETAIL_UNROLL
  for (int r = 0; r < Rows; ++r) {
    for (int k = 0; k < Packs; ++k) rows[r][k] = Pack(0.0);
  }
  for (int j = 0; j < tables.order; ++j) {
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < Packs; ++k) {
      const Pack basis = load<Pack>(tables.basis(2) + j * chunk + i + k * pack_width);
      for (int r = 0; r < Rows; ++r) rows[r][k] += values[(b + r) * row_length + j] * basis;
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int r = 0; r < Rows; ++r) {
    for (int k = 0; k < Packs; ++k)
      sums[k] += rows[r][k] * load<Pack>(tables.basis(1) + (b + r) * chunk + i + k * pack_width);
  }
}

template <int Packs>
KOKKOS_FORCEINLINE_FUNCTION void add_local(const Tables& tables, int i, const double* local,
                                           int row_length, double* sums) {
  constexpr int most_rows = pack_width == 8 ? 4 : 2;
  const int count = tables.counts[1];
  for (int a = 0; a < tables.counts[0]; ++a) {
    const double* layer = local + a * count * row_length;
    Pack inner[Packs];
    for (Pack& sum : inner) sum = Pack(0.0);
    int b = 0;
    for (; b + most_rows <= count; b += most_rows)
      sum_rows<Packs, most_rows>(tables, i, layer, row_length, b, inner);
    for (; b + 2 <= count; b += 2) sum_rows<Packs, 2>(tables, i, layer, row_length, b, inner);
    if (b < count) sum_rows<Packs, 1>(tables, i, layer, row_length, b, inner);
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < Packs; ++k) {
      const int place = i + k * pack_width;
      store(sums + place,
            load<Pack>(sums + place) + inner[k] * load<Pack>(tables.basis(0) + a * chunk + place));
    }
  }
}

FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void local_to_points(
    const Team& team, const Grid& grid, const Node& node, const detail::Output& locals,
    const detail::Operand& targets, const Tables tables) {
  for (int first = node.slots.begin; first < node.slots.end; first += chunk) {
    const int count = node.slots.end - first < chunk ? padded(node.slots.end - first) : chunk;
    for_packs(team, count, [&](auto packs, int i) {
      evaluate_bases<decltype(packs)::value>(grid, node, targets.points, first, i, tables);
      for (int c = 0; c < locals.columns; ++c) {
        add_local<decltype(packs)::value>(tables, i, expansion(locals, node, c), grid.row_length,
                                          targets.sums + c * targets.points.stride + first);
      }
    });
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
    const int tables_size = padded(Tables::size(grid, shift));
    for_each_team(
        "farfield::upward", space, range.size(), tables_size + BlockTables::size(grid, columns),
        KOKKOS_LAMBDA(const Team& team, int item, double* scratch) {
          const Node& node = nodes[range.begin + item];
          for (int c = 0; c < columns; ++c) {
            double* multipole = expansion(values, node, c);
            team_for(team, grid.size() / pack_width,
                     [&](int k) { store(multipole + k * pack_width, Pack(0.0)); });
            for (int child = node.children.begin; child < node.children.end; ++child) {
              shift(team, nodes[child].octant, expansion(values, nodes[child], c), multipole,
                    scratch);
            }
          }
          const Tables tables(grid, scratch);
          if (!BlockTables::serve(grid, columns))
            return points_to_multipole(team, grid, node, sources, values, tables);
          block_to_multipoles(team, grid, node, sources, values, tables,
                              BlockTables(grid, columns, scratch + tables_size));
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
