#pragma once

#include "dense.hpp"

namespace farfield::petsc {

/// Which matrix of a preconditioner P to apply: P⁻¹ = F Fᵀ, F or Fᵀ.
enum class Part { inverse, root, transposed_root };

/// The small matrix X of Woodbury's formula, in which a part of I ± B Bᵀ is I - B X Bᵀ.
class Core {
 public:
  Core() = default;
  /// For I + B Bᵀ, from the lower triangle of Bᵀ B.
  static Core of_sum(Dense gram);
  /// For the absolute value of I - B Bᵀ, which is positive definite whatever B is.
  static Core of_difference(Dense gram);

  /// values = X values
  void apply(Part part, Dense& values) const;

  int size() const { return factor_.rows(); }
  /// Whether I ± B Bᵀ itself is positive definite.
  bool is_definite() const { return is_definite_; }
  /// For a sum.
  double log_determinant() const;

 private:
  /// For a sum, C with C Cᵀ = I + Bᵀ B. For a difference, the eigenvectors of Bᵀ B.
  Dense factor_;
  /// For a sum: C + I.
  Dense shifted_factor_;
  /// For a difference: the eigenvalues of Bᵀ B.
  std::vector<double> eigenvalues_;
  bool is_definite_ = true;
};

}  // namespace farfield::petsc
