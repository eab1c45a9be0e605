// Dislocation networks, and their fields by plain quadrature of the defining integrals.
#pragma once

#include <array>

#include "support/reference.hpp"

namespace test {

using Triple = std::array<double, 3>;

struct Solid {
  double mu = 2;
  double nu = 0.3;
  double core = 0.01;
};

/// Segments are clouds in 9 dimensions.
Cloud polygon(const std::vector<Triple>& corners, const Triple& burgers);
/// About the z axis.
Cloud circle(int sides, double radius, const Triple& burgers);
/// In the unit cube, with random places, planes and Burgers vectors.
Cloud small_loops(int count, int sides, double radius, unsigned seed = 1);

// These cut each segment into `panels`, of 5 Gauss points each.
Values stress_by_quadrature(const Solid& solid, const Cloud& segments, const Cloud& points,
                            int panels);
Values forces_by_quadrature(const Solid& solid, const Cloud& segments, int panels);
double energy_by_quadrature(const Solid& solid, const Cloud& segments, int panels);

}  // namespace test
