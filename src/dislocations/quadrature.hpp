// Gauss's rule along a segment, held to an error by how far the integrand's singularities lie.
#pragma once

#include "base/views.hpp"

namespace farfield::dislocations {

/// On [-1, 1].
struct GaussRule {
  static constexpr int most_nodes = lanes;

  /// For an integrand times a linear function, and that error relative to the integral.
  GaussRule(int node_count, double error);
  /// With the fewest nodes that need no more than that room.
  static GaussRule within(double room, double error);

  int count;
  /// It keeps the error if no singularity lies in the ellipse with foci ±1 and this semi-major
  /// axis.
  double room;
  double nodes[most_nodes] = {};
  double weights[most_nodes] = {};
};

struct Quadrature {
  Quadrature(double room, double error)
      : whole(GaussRule::within(room, error)), panel(GaussRule::most_nodes, error / 30) {}

  /// For a whole segment, from sources that are far enough.
  GaussRule whole;
  /// For the others, panel by panel.
  GaussRule panel;
};

}  // namespace farfield::dislocations
