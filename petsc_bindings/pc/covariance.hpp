#pragma once

#include <optional>

#include "near/host_entries.hpp"
#include "polynomials.hpp"

namespace farfield::petsc {

/// result(i, j) = k(row i, column j), for a symmetric kernel.
Dense kernel_block(const HostEntries& kernel, PointList rows, PointList columns);

/// A kernel in a positive definite form. Most kernels are that as they are. `thin_plate` and the
/// multiquadric are definite only on weights that annul the polynomials of a low degree. They get
/// a sign, and a change of low rank that those weights do not see.
class Covariance {
 public:
  /// It finds the form on a sample of the points. Collective.
  Covariance(const Kernel& kernel, const SpreadRows& points, std::uint64_t seed);

  int dimension() const { return entries_.dimension(); }
  /// The rows for each point.
  int block_size() const { return entries_.shape().rows; }
  double sign() const { return sign_; }
  /// Whether, as far as the sample shows, the kernel itself is positive definite on the weights
  /// that annul the polynomials up to a degree. For -1, those are all weights.
  bool is_definite_beyond(int degree) const {
    return definite_ && sign_ > 0 && (!anchored_ || anchored_->basis.monomials().degree <= degree);
  }

  /// Any thread may call it.
  Dense block(PointList rows, PointList columns) const;
  /// The same among one list of points, where only the lower triangle need be right.
  Dense lower_block(PointList points) const;

 private:
  struct Anchored {
    PolynomialBasis basis;
    /// The kernel between the polynomials, with a multiple of the identity added.
    Dense corner;
  };

  void anchor(int degree);
  /// The v in k(x, y) - p(x)·v(y) - v(x)·p(y), where p are the polynomials.
  Dense partners(PointList points, const Dense& polynomials) const;

  HostEntries entries_;
  SpreadRows anchors_;
  double sign_ = 1;
  bool definite_ = false;
  std::optional<Anchored> anchored_;
};

}  // namespace farfield::petsc
