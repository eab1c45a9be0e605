// Interpolation nodes for the box [-1, 1]. They have few significant bits, so that their
// coordinates in a box are exact, and they are symmetric about 0.
#pragma once

#include <vector>

namespace farfield {

/// The most nodes a dimension in a leaf, and for any transfer but the factored one.
constexpr int max_order = 20;
/// The most in any box.
constexpr int max_top_order = 64;

std::vector<double> equispaced_nodes(int order);
/// For a box that is wider by a factor.
std::vector<double> extended_nodes(int order, double factor);
std::vector<double> chebyshev_nodes(int order);

/// The Lagrange polynomial of node j at x. In extended precision, since high orders magnify the
/// rounding of the tables made from it.
double lagrange(const std::vector<double>& nodes, int j, double x);
/// All of them at some places: [node][place].
std::vector<double> lagrange_table(const std::vector<double>& nodes,
                                   const std::vector<double>& places);
/// 1 / Π (node j - node m), over m ≠ j.
double lagrange_normaliser(const std::vector<double>& nodes, int j);

}  // namespace farfield
