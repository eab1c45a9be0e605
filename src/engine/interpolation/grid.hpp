// Lagrange interpolation on a tensor grid in a box (Blanchard's thesis, 1.2 and 5.1.1).
#pragma once

#include <vector>

#include "base/team.hpp"
#include "engine/interpolation/nodes.hpp"
#include "geometry/interactions.hpp"

namespace farfield {

/// An expansion has a value for each node. The last dimension runs fastest, padded with zeros.
struct Grid {
  Grid(int grid_dimension, const std::vector<double>& line);

  int dimension;
  int order;
  int rows;
  int row_length;
  double nodes[max_top_order] = {};
  double normalisers[max_top_order] = {};

  KOKKOS_FUNCTION int size() const { return rows * row_length; }
  KOKKOS_FUNCTION int node_count() const { return rows * order; }
  /// Where node k lies in an expansion.
  KOKKOS_FUNCTION int place_of(int k) const { return k / order * row_length + k % order; }
  /// Node k's coordinate, in half widths from the centre.
  double coordinate(int k, int d) const {
    return nodes[k / power_of(order, dimension - 1 - d) % order];
  }

  /// Writes the Lagrange polynomials at consecutive packs of points, `stride` apart. Products from
  /// the left and from the right need no division, so a point may lie on a node.
  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION void basis(const Pack (&x)[Count], double* values, int stride) const {
    const int count = order;
    Pack products[Count];
    for (Pack& left : products) left = Pack(1.0);
    for (int j = 0; j < count; ++j) {
      const Pack normaliser(normalisers[j]);
      const Pack node(nodes[j]);
      FARFIELD_DETAIL_UNROLL
      for (int k = 0; k < Count; ++k) {
        store(values + j * stride + k * pack_width, products[k] * normaliser);
        products[k] *= x[k] - node;
      }
    }
    for (Pack& right : products) right = Pack(1.0);
    for (int j = count - 1; j >= 0; --j) {
      const Pack node(nodes[j]);
      FARFIELD_DETAIL_UNROLL
      for (int k = 0; k < Count; ++k) {
        double* value = values + j * stride + k * pack_width;
        store(value, load<Pack>(value) * products[k]);
        products[k] *= x[k] - node;
      }
    }
  }
};

/// Applies a matrix along dimension d of an expansion, whose earlier dimensions have `to` nodes
/// already, and whose others have `from`. The matrix is [from][to], with padded rows.
KOKKOS_INLINE_FUNCTION void apply_along(const Team& team, int dimension, int d, int from, int to,
                                        const double* matrix, const double* in, double* out,
                                        Store mode) {
  int outer = 1;
  int inner = padded(from);
  for (int e = 0; e + 1 < dimension; ++e) {
    if (e < d) outer *= to;
    if (e > d) inner *= from;
  }
  if (d + 1 == dimension) {
    multiply(team, outer, padded(to), from, {in, inner, 1}, {matrix, padded(to)}, {out, padded(to)},
             mode);
    return;
  }
  for (int k = 0; k < outer; ++k) {
    multiply(team, to, inner, from, {matrix, 1, padded(to)}, {in + k * from * inner, inner},
             {out + k * to * inner, inner}, mode);
  }
}

/// Adds an expansion to its parent's (multipole to multipole, M2M) or to its child's (local to
/// local, L2L), one dimension at a time. The two are each other's transposes.
struct Shift {
  enum Direction { to_parent, to_child };

  Shift(int grid_dimension, const std::vector<double>& parent, const std::vector<double>& child,
        Direction direction);

  int dimension;
  int from;
  int to;
  /// Half of the scratch memory that it needs.
  int stage;
  /// For the lower and the upper half.
  Vector<const double> matrices;

  KOKKOS_FUNCTION void operator()(const Team& team, int octant, const double* in, double* out,
                                  double* scratch) const {
    for (int d = 0; d < dimension; ++d) {
      const bool last = d + 1 == dimension;
      double* next = last ? out : scratch + d % 2 * stage;
      apply_along(team, dimension, d, from, to,
                  matrices.data() + (octant >> d & 1) * from * padded(to), in, next,
                  last ? Store::add : Store::set);
      in = next;
    }
  }
};

/// Of one shift between two orders.
double shift_flops(int dimension, int from, int to);

/// The grids of all levels, and the shifts between them.
class Grids {
 public:
  Grids(int dimension, const NodesByLevel& nodes);

  const Grid& at(int level) const { return grids_[index_of(level)]; }
  /// Between a level and the one below it.
  const Shift& up_to(int level) const { return up_[index_of(level)]; }
  const Shift& down_from(int level) const { return down_[index_of(level)]; }

 private:
  int index_of(int level) const { return std::clamp(level, 0, count_of(grids_) - 1); }

  std::vector<Grid> grids_;
  std::vector<Shift> up_;
  std::vector<Shift> down_;
};

}  // namespace farfield
