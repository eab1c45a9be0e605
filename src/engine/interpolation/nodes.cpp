#include "engine/interpolation/nodes.hpp"

#include <cmath>

namespace farfield {
namespace {

/// How far the outer nodes lie from the centre, in half widths; from the errors measured for 1/r.
/// At low orders, nodes a little inside the box halve the error. At high orders, nodes beyond the
/// box keep its points out of the ends of the grid, where equispaced interpolation magnifies
/// rounding (Runge's phenomenon). With a span of 1 the error in three dimensions never gets below
/// 3e-10.
double span(int order) {
  constexpr double spans[max_order + 1] = {0,    0,    0.65, 0.82, 0.85, 0.9, 0.93,
                                           0.95, 0.97, 1,    1.17, 1.2,  1.2, 1.2,
                                           1.2,  1.25, 1.28, 1.3,  1.35, 1.4, 1.4};
  return spans[order];
}

long double product_but(const std::vector<double>& nodes, int j, long double x) {
  long double result = 1;
  for (int m = 0; m < static_cast<int>(nodes.size()); ++m) result *= m == j ? 1 : x - nodes[m];
  return result;
}

}  // namespace

std::vector<double> equispaced_nodes(int order) { return extended_nodes(order, 1); }

std::vector<double> extended_nodes(int order, double factor) {
  if (order == 1) return {0.0};
  const double half_step = std::round(1024 * factor * span(order) / (order - 1)) / 1024;
  std::vector<double> nodes(order);
  for (int j = 0; j < order; ++j) nodes[j] = (2 * j + 1 - order) * half_step;
  return nodes;
}

std::vector<double> chebyshev_nodes(int order) {
  const double grain = order > max_order ? 0x1p-14 : 0x1p-11;
  std::vector<double> nodes(order);
  for (int j = 0; j < order; ++j) {
    nodes[j] = grain * std::round(std::sin(M_PI * (2 * j + 1 - order) / (2 * order)) / grain);
  }
  return nodes;
}

double lagrange(const std::vector<double>& nodes, int j, double x) {
  return static_cast<double>(product_but(nodes, j, x) / product_but(nodes, j, nodes[j]));
}

std::vector<double> lagrange_table(const std::vector<double>& nodes,
                                   const std::vector<double>& places) {
  std::vector<double> table;
  table.reserve(nodes.size() * places.size());
  for (int j = 0; j < static_cast<int>(nodes.size()); ++j) {
    const long double normaliser = 1 / product_but(nodes, j, nodes[j]);
    for (const double x : places)
      table.push_back(static_cast<double>(normaliser * product_but(nodes, j, x)));
  }
  return table;
}

double lagrange_normaliser(const std::vector<double>& nodes, int j) {
  return static_cast<double>(1 / product_but(nodes, j, nodes[j]));
}

}  // namespace farfield
