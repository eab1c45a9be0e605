// Cardinal B-splines of even order. Frequencies are in radians per spacing.
#pragma once

#include <vector>

namespace farfield::split {

/// The weights of a point's nodes, as polynomials in its place within its cell, from -1/2 to 1/2.
/// The table is [power][node], and has `row_length` numbers in a row.
std::vector<double> spline_pieces(int order, int row_length);

/// The squares of the spline's spectrum, summed over all frequencies that the nodes take for this
/// one. Spreading and interpolating damp a frequency by about that factor.
double spline_damping(int order, double frequency);

/// The share of that sum which belongs to the other frequencies.
double spline_aliasing(int order, double frequency);

}  // namespace farfield::split
