#pragma once

#include "support/kriging.hpp"

namespace test {

/// The weights of a fit to noisy values. With a small ridge they are large, and their sums cancel.
inline Values fitted_weights(const Entry& entry, const Cloud& points, double ridge) {
  Values matrix;
  for (int i = 0; i < points.size(); ++i) {
    for (int j = 0; j < points.size(); ++j)
      matrix.push_back(entry(points[i], points[j]) + (i == j ? ridge : 0));
  }
  return Elimination(matrix).solve(wavy_values(points, 0.1));
}

}  // namespace test
