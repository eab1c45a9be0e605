// Fourier transforms of many lines on a device, where FFTW does not run. A team takes a line
// through its scratch memory by Stockham's algorithm. As in FFTW, neither way divides by the
// period.
#pragma once

#include "base/team.hpp"

namespace farfield::lattice {

/// Lines of complex numbers, in groups. The steps count complex numbers.
struct LineSet {
  double* data;
  int in_group;
  std::ptrdiff_t group_step;
  std::ptrdiff_t line_step;
  std::ptrdiff_t step;
};

class LineTransform {
 public:
  explicit LineTransform(int period);

  // Each call reads or writes the first `count` entries of a line in space, and takes the rest of
  // the period for zeros. The complex ones work in place.
  void forward(const Space& space, int groups, const LineSet& lines, int count) const;
  void backward(const Space& space, int groups, const LineSet& lines, int count) const;
  /// The real lines lie one after another, and their spectra end at Nyquist's frequency.
  void from_real(const Space& space, int groups, const double* real, int count,
                 const LineSet& spectra) const;
  void to_real(const Space& space, int groups, const LineSet& spectra, double* real,
               int count) const;
  /// For one group. `rows` has the first half of each even spectrum.
  void convolve(const Space& space, const LineSet& lines, int count, const int* row_of_line,
                const double* rows) const;

 private:
  int period_;
  /// The cosine and the sine of each multiple of 2π / period.
  Vector<double> roots_;
};

}  // namespace farfield::lattice
