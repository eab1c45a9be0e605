#include "dislocations/quadrature.hpp"

#include <boost/math/special_functions/legendre.hpp>

namespace farfield::dislocations {
namespace {

/// The error falls as ρ^(1 - 2 count), where ρ is the sum of the ellipse's semi-axes.
double room_for(int count, double error) {
  const double rho = std::pow(std::max(error, 1e-16) / 10, -1.0 / (2 * count - 1));
  return (rho + 1 / rho) / 2;
}

}  // namespace

GaussRule::GaussRule(int node_count, double error)
    : count(node_count), room(room_for(node_count, error)) {
  const std::vector<double> zeros = boost::math::legendre_p_zeros<double>(count);
  for (int k = 0; k < count_of(zeros); ++k) {
    const int upper = count / 2 + k;
    nodes[count - 1 - upper] = -zeros[k];
    nodes[upper] = zeros[k];
    weights[upper] = weights[count - 1 - upper] =
        2 /
        ((1 - zeros[k] * zeros[k]) * std::pow(boost::math::legendre_p_prime(count, zeros[k]), 2));
  }
}

GaussRule GaussRule::within(double room, double error) {
  int count = 2;
  while (count < most_nodes && room_for(count, error) > room) ++count;
  return {count, error};
}

}  // namespace farfield::dislocations
