#include "methods/split/spline.hpp"

#include <cmath>

namespace farfield::split {
namespace {

/// On each side. Further ones are lost in rounding, or far below the spline's own error.
constexpr int counted_aliases = 6;

double squared_spectrum(int order, double sine, double half_frequency) {
  const double ratio = half_frequency == 0 ? 1 : sine / half_frequency;
  double result = 1;
  for (int k = 0; k < order; ++k) result *= ratio * ratio;
  return result;
}

double sum_of_aliases(int order, double frequency) {
  const double sine = std::sin(frequency / 2);
  double sum = 0;
  for (int m = -counted_aliases; m <= counted_aliases; ++m)
    sum += m == 0 ? 0 : squared_spectrum(order, sine, frequency / 2 + M_PI * m);
  return sum;
}

}  // namespace

// By Cox and de Boor's recurrence, on the pieces' coefficients.
std::vector<double> spline_pieces(int order, int row_length) {
  std::vector<std::vector<double>> pieces(order, std::vector<double>(order));
  pieces[0][0] = 1;
  for (int degree = 1; degree < order; ++degree) {
    const auto lower = pieces;
    for (int piece = 0; piece <= degree; ++piece) {
      const auto times = [&](int from, double constant, double slope, int power) {
        if (from < 0) return 0.0;
        return constant * lower[from][power] + (power > 0 ? slope * lower[from][power - 1] : 0);
      };
      for (int power = 0; power <= degree; ++power) {
        pieces[piece][power] = (times(piece, piece + 0.5, 1, power) +
                                times(piece - 1, degree - piece + 0.5, -1, power)) /
                               degree;
      }
    }
  }
  std::vector<double> table(static_cast<std::size_t>(order) * row_length);
  for (int power = 0; power < order; ++power) {
    for (int node = 0; node < order; ++node)
      table[power * row_length + node] = pieces[order - 1 - node][power];
  }
  return table;
}

double spline_damping(int order, double frequency) {
  return squared_spectrum(order, std::sin(frequency / 2), frequency / 2) +
         sum_of_aliases(order, frequency);
}

double spline_aliasing(int order, double frequency) {
  return sum_of_aliases(order, frequency) / spline_damping(order, frequency);
}

}  // namespace farfield::split
