// Fits the polynomial of a smooth part, so that its grid makes the least error.
#pragma once

#include <map>

#include "methods/split/patch.hpp"
#include "near/host_entries.hpp"
#include "problem/problem.hpp"

namespace farfield::split {

/// Radii are whole multiples of the step, in spacings.
constexpr double radius_step = 0.25;
constexpr double least_radius = 1;
constexpr double most_radius = 13;

/// The kernel at distances in length scales. Any thread may call it.
std::vector<double> values_at(const Problem& problem, const std::vector<double>& distances);

struct Fit {
  InnerPolynomial inner;
  /// The root of the mean square error of a sum, with normal weights on one source in each cell.
  double error = HUGE_VAL;
};

/// The mean square error of a grid is an integral over the frequencies: the square of the smooth
/// part's spectrum, times the share that the splines alias. The spectrum is linear in the
/// polynomial, so the best polynomial solves a small problem of least squares.
class Fitter {
 public:
  explicit Fitter(const Problem& problem);

  /// The spacing is in length scales, and the radius in spacings.
  Fit fit(double spacing, int order, double radius);

 private:
  using Numbers = std::vector<double>;
  /// A rule for the radial Fourier transform over an interval, with a spectrum for each distance.
  struct Panel {
    Numbers distances;
    std::vector<Numbers> spectra;
  };
  /// The weighted spectra of orthonormal polynomials, and their coefficients.
  struct Basis {
    std::vector<Numbers> spectra;
    std::vector<Numbers> polynomials;
  };

  const Panel& panel(double from, double to);
  const Numbers& weights(int order);
  const Basis& basis(int order, double radius);

  const Problem& problem_;
  std::map<std::pair<double, double>, Panel> panels_;
  std::map<int, Numbers> weights_;
  std::map<std::pair<int, double>, Basis> bases_;
};

}  // namespace farfield::split
