// Lagrange interpolation on a tensor grid in a box (Blanchard's thesis, 1.2 and 5.1.1).
#pragma once

#include <vector>

#include "support/team.hpp"

namespace farfield {

constexpr int max_order = 20;

/// `order` equispaced nodes for the box [-1, 1]. They have few significant bits, so that their
/// coordinates in a box are exact.
std::vector<double> equispaced_nodes(int order);

/// An expansion has a value for each node. The last dimension runs fastest, padded with zeros.
struct Grid {
  Grid(int grid_dimension, const std::vector<double>& line);

  int dimension;
  int order;
  int rows;
  int row_length;
  double nodes[max_order] = {};
  /// 1 / Π (node j - node m), over m ≠ j.
  double normalisers[max_order] = {};
  /// [direction][half][from][to]: moves values between a box's nodes and those of its lower or
  /// upper half. Direction 0 is toward the parent, and 1 is its transpose.
  Vector<const double> shifts;

  KOKKOS_FUNCTION int size() const { return rows * row_length; }
  KOKKOS_FUNCTION int node_count() const { return rows * order; }

  /// Writes the Lagrange polynomials at x, times `factor`, `stride` apart. Products from the left
  /// and from the right need no division, so x may lie on a node.
  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION void basis(const Real& x, Real factor, double* values,
                                         int stride) const {
    for (int j = 0; j < order; ++j) {
      store(values + j * stride, factor * normalisers[j]);
      factor *= x - nodes[j];
    }
    Real right(1.0);
    for (int j = order - 1; j >= 0; --j) {
      store(values + j * stride, load<Real>(values + j * stride) * right);
      right *= x - nodes[j];
    }
  }

  enum Direction { to_parent, to_child };

  /// Adds an expansion to its parent's (multipole to multipole, M2M) or to its child's (local to
  /// local, L2L), one dimension at a time. `scratch` holds two expansions.
  KOKKOS_FUNCTION void shift(const Team& team, Direction direction, int octant, const double* from,
                             double* to, double* scratch) const {
    const auto matrix = [&](int d) {
      return shifts.data() + (2 * direction + (octant >> d & 1)) * order * row_length;
    };
    for (int d = 0, inner = size() / order; d + 1 < dimension; ++d, inner /= order) {
      double* next = scratch + d % 2 * size();
      for (int outer = 0; outer < size(); outer += order * inner) {
        multiply(team, order, inner, order, {matrix(d), 1, row_length}, {from + outer, inner},
                 {next + outer, inner}, Store::set);
      }
      from = next;
    }
    multiply(team, rows, row_length, order, {from, row_length, 1},
             {matrix(dimension - 1), row_length}, {to, row_length}, Store::add);
  }
};

}  // namespace farfield
