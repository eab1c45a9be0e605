#include "pc/core.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"

namespace farfield::petsc {

Core Core::of_sum(Dense gram) {
  Core core;
  gram.shift(1);
  core.factor_ = cholesky_with_jitter(gram, 1e-17 * gram.largest_on_diagonal());
  if (core.size() != gram.rows())
    fail(Error::Kind::not_finite, "the preconditioner is not finite; is the kernel?");
  core.shifted_factor_ = core.factor_;
  core.shifted_factor_.shift(1);
  return core;
}

Core Core::of_difference(Dense gram) {
  Core core;
  if (gram.rows() == 0) return core;
  core.eigenvalues_ = symmetric_eigenvalues(gram);
  core.factor_ = std::move(gram);
  core.is_definite_ = core.eigenvalues_.back() < 1;
  return core;
}

void Core::apply(Part part, Dense& values) const {
  if (eigenvalues_.empty()) {  // X is C⁻ᵀ C⁻¹ for the inverse, and C⁻ᵀ (C + I)⁻¹ for the root
    solve_triangular(part == Part::root ? shifted_factor_ : factor_, values);
    solve_triangular((part == Part::transposed_root ? shifted_factor_ : factor_).transposed(),
                     values);
    return;
  }
  // These keep the quotient finite, for an eigenvalue that is nearly 0 or 1.
  constexpr double least_eigenvalue = 1e-8;
  constexpr double least_gap = 1e-8;
  Dense modes = product(factor_.transposed(), values);
  for (int k = 0; k < size(); ++k) {
    const double eigenvalue = std::max(eigenvalues_[k], least_eigenvalue);
    const double gap = std::max(std::abs(1 - eigenvalue), least_gap);
    modes(k, 0) *= (1 - 1 / (part == Part::inverse ? gap : std::sqrt(gap))) / eigenvalue;
  }
  values = product(factor_, modes);
}

double Core::log_determinant() const {
  double sum = 0;
  for (int k = 0; k < size(); ++k) sum += 2 * std::log(factor_(k, k));
  return sum;
}

}  // namespace farfield::petsc
