#pragma once

#include <cstdint>
#include <vector>

namespace farfield::kernels {

/// The logarithm of the Matérn function as a piecewise polynomial in r², good to about 1e-14.
///
/// The function is not analytic at 0, so the pieces shrink toward it: 16 to each power of two.
/// The leading bits of r² then number the piece, and the rest give the place in it, from -1 to 1.
struct MaternTable {
  /// The function f, or -df/d(r²).
  enum class Of { value, slope };

  static constexpr int term_bits = 3;
  static constexpr int terms = 1 << term_bits;
  static constexpr int shift = 52 - 4;

  /// The function is constant below `smallest`, and 0 from `largest` on.
  double smallest = 0;
  double largest = 0;
  std::int64_t first_piece = 0;
  /// For each piece, from the constant term up.
  std::vector<double> coefficients;
};

MaternTable tabulate_matern(double nu, MaternTable::Of what);

}  // namespace farfield::kernels
