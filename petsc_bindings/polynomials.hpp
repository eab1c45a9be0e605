#pragma once

#include "dense.hpp"
#include "distributed/rows.hpp"

namespace farfield::petsc {

/// The monomials up to a degree, of coordinates that are shifted and scaled to about [-1, 1]. They
/// come by degree, and within one in lexicographic order: 1, x, y, x², xy, y².
struct Monomials {
  /// -1 for none at all.
  int degree = -1;
  std::vector<double> centre;
  std::vector<double> half_width;

  /// Throws if there are too many.
  int count() const;
  /// A column for each point.
  Dense at(PointList points) const;
};

/// Collective.
Monomials monomials_for(const SpreadRows& points, int degree);

/// Polynomials that are orthonormal on some points. Those that vanish there are left out.
class PolynomialBasis {
 public:
  /// Each point's values are multiplied by its weight, if there are weights. Collective.
  PolynomialBasis(const SpreadRows& points, int degree, const std::vector<double>& weights = {});

  int size() const { return at_points_.columns(); }
  const Monomials& monomials() const { return monomials_; }
  /// A row for each of this rank's points.
  const Dense& at_points() const { return at_points_; }
  /// A column for each point.
  Dense at(PointList points) const;

  /// Takes the polynomials' part out of values at this rank's points, and returns it as
  /// coefficients of the monomials. Collective.
  std::vector<double> remove_from(double* values) const;

 private:
  Communicator comm_;
  Monomials monomials_;
  Dense at_points_;
  /// A column for each polynomial.
  Dense coefficients_;
};

}  // namespace farfield::petsc
