#pragma once

#include "near/host_entries.hpp"
#include "polynomials.hpp"

namespace farfield::regression {

/// The best linear prediction from some points, by a dense factorisation.
class Kriging {
 public:
  /// Each point is followed by its ridge. The arguments must outlive this.
  Kriging(const HostEntries& kernel, const petsc::PolynomialBasis& basis, PointList points);

  bool is_singular() const { return solver_.is_singular(); }

  /// The variances at some targets. The first rows of `weights` get those of the points, a column
  /// for each target.
  std::vector<double> variances(PointList targets, petsc::Dense& weights) const;

 private:
  /// The kernel's values for each target, and below them the polynomials'.
  petsc::Dense sides(PointList targets) const;
  petsc::Dense matrix() const;

  const HostEntries& kernel_;
  const petsc::PolynomialBasis& basis_;
  PointList points_;
  petsc::SymmetricSolver solver_;
};

}  // namespace farfield::regression
