// Low-rank forms of symmetric matrices that are known only by their rows.
#pragma once

#include <functional>
#include <vector>

namespace farfield::compressed {

/// Σ left[k] right[k]ᵀ
struct Cross {
  int size = 0;
  int rank = 0;
  /// Vector after vector.
  std::vector<double> left;
  std::vector<double> right;
};

/// Adaptive cross approximation, which reads about as many rows as twice the rank. It stops short
/// of the accuracy at `highest_rank`.
Cross cross_approximation(int size, const std::function<std::vector<double>(int)>& row_of,
                          double accuracy, int highest_rank);

/// Σ values[k] vectors[k] vectors[k]ᵀ with orthonormal vectors: the SVD of a symmetric matrix.
struct Spectral {
  std::vector<double> values;
  std::vector<double> vectors;
};

/// Cuts the singular values below `accuracy` times the largest. The result is exactly symmetric.
Spectral recompress(const Cross& cross, double accuracy);

}  // namespace farfield::compressed
