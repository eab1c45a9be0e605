// A MATFMM in the form that PCVECCHIA approximates.
#pragma once

#include "mat/context.hpp"

namespace farfield::petsc {

/// The matrix is diag(left) (kernel matrix + diag(ridges) + couplings) diag(right).
struct KernelSystem {
  /// Throws, with the reason, if the matrix has no such form. Collective.
  explicit KernelSystem(Mat matrix);

  /// Changes the sign of `left` and of all that stands between the scalings.
  void negate();

  /// The MATFMM that has the points and the kernel.
  Mat kernel = nullptr;
  std::vector<double> left;
  std::vector<double> right;
  std::vector<double> ridges;
  /// Sparse, or null. Its diagonal does not count, since that is in the ridges.
  SharedMat couplings;
};

}  // namespace farfield::petsc
