// The Fourier transform along one axis. With the nodes counted from their middle, the cosines see
// only the even part of the data and the sines the odd, and one pair of sums gives two frequencies.
#pragma once

#include "base/team.hpp"
#include "engine/interpolation/nodes.hpp"

namespace farfield::fourier {

/// Doubles in a complex pack.
constexpr int cell = 2 * pack_width;

struct Complex {
  Pack real;
  Pack imaginary;

  KOKKOS_FORCEINLINE_FUNCTION static Complex zero() { return {Pack(0.0), Pack(0.0)}; }
  KOKKOS_FORCEINLINE_FUNCTION static Complex at(const double* from) {
    return {load<Pack>(from), load<Pack>(from + pack_width)};
  }
  KOKKOS_FORCEINLINE_FUNCTION void write(double* to) const {
    store(to, real);
    store(to + pack_width, imaginary);
  }
  KOKKOS_FORCEINLINE_FUNCTION Complex operator+(const Complex& b) const {
    return {real + b.real, imaginary + b.imaginary};
  }
  KOKKOS_FORCEINLINE_FUNCTION Complex operator-(const Complex& b) const {
    return {real - b.real, imaginary - b.imaginary};
  }
  KOKKOS_FORCEINLINE_FUNCTION Complex operator*(double factor) const {
    return {real * factor, imaginary * factor};
  }
  KOKKOS_FORCEINLINE_FUNCTION Complex plus_i(const Complex& b) const {
    return {real - b.imaginary, imaginary + b.real};
  }
  KOKKOS_FORCEINLINE_FUNCTION Complex minus_i(const Complex& b) const {
    return {real + b.imaginary, imaginary - b.real};
  }
};

/// Lines of complex packs. Both distances count cells.
struct Lines {
  double* data;
  int step;
  int between;

  KOKKOS_FORCEINLINE_FUNCTION double* at(int line, int k) const {
    return data + (line * between + k * step) * cell;
  }
};

struct Axis {
  int nodes;
  /// Whether there are negative frequencies. They follow the others, from the lowest up.
  bool two_sided;
  const double* waves;
  int lines;
  Lines at_nodes;
  Lines at_frequencies;

  KOKKOS_FORCEINLINE_FUNCTION const double* wave(int k, int pair) const {
    return waves + 2 * (k * nodes + nodes - 1 - pair);
  }
};

template <int Pairs>
KOKKOS_FORCEINLINE_FUNCTION void forward_line(const Axis& axis, int line) {
  Complex even[Pairs];
  Complex odd[Pairs];
  FARFIELD_DETAIL_UNROLL
  for (int m = 0; m < Pairs; ++m) {
    const Complex upper = Complex::at(axis.at_nodes.at(line, axis.nodes - 1 - m));
    const Complex lower = Complex::at(axis.at_nodes.at(line, m));
    even[m] = m + 1 == Pairs && axis.nodes % 2 == 1 ? upper : upper + lower;
    odd[m] = upper - lower;
  }
  for (int k = 0; k < axis.nodes; ++k) {
    Complex cosines = even[0] * axis.wave(k, 0)[0];
    Complex sines = odd[0] * axis.wave(k, 0)[1];
    FARFIELD_DETAIL_UNROLL
    for (int m = 1; m < Pairs; ++m) {
      cosines = cosines + even[m] * axis.wave(k, m)[0];
      sines = sines + odd[m] * axis.wave(k, m)[1];
    }
    cosines.minus_i(sines).write(axis.at_frequencies.at(line, k));
    if (axis.two_sided && k > 0)
      cosines.plus_i(sines).write(axis.at_frequencies.at(line, 2 * axis.nodes - 1 - k));
  }
}

template <int Pairs>
KOKKOS_FORCEINLINE_FUNCTION void backward_line(const Axis& axis, int line) {
  Complex even[Pairs];
  Complex odd[Pairs];
  FARFIELD_DETAIL_UNROLL
  for (int m = 0; m < Pairs; ++m) {
    even[m] = Complex::at(axis.at_frequencies.at(line, 0));
    odd[m] = Complex::zero();
  }
  for (int k = 1; k < axis.nodes; ++k) {
    const Complex positive = Complex::at(axis.at_frequencies.at(line, k));
    const Complex negative = axis.two_sided
                                 ? Complex::at(axis.at_frequencies.at(line, 2 * axis.nodes - 1 - k))
                                 : Complex::zero();
    FARFIELD_DETAIL_UNROLL
    for (int m = 0; m < Pairs; ++m) {
      even[m] = even[m] + (positive + negative) * axis.wave(k, m)[0];
      odd[m] = odd[m] + (positive - negative) * axis.wave(k, m)[1];
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int m = 0; m < Pairs; ++m) {
    even[m].plus_i(odd[m]).write(axis.at_nodes.at(line, axis.nodes - 1 - m));
    even[m].minus_i(odd[m]).write(axis.at_nodes.at(line, m));
  }
}

/// The number of nodes is known at compile time, so that a line stays in the registers.
template <bool Forward, int Pairs = max_order / 2>
KOKKOS_FUNCTION void transform_along(const Team& team, const Axis& given) {
  if constexpr (Pairs > 1) {
    if (given.nodes <= 2 * (Pairs - 1)) return transform_along<Forward, Pairs - 1>(team, given);
  }
  const Axis axis = given;
  team_for(team, axis.lines, [&](int line) {
    Forward ? forward_line<Pairs>(axis, line) : backward_line<Pairs>(axis, line);
  });
}

}  // namespace farfield::fourier
