#pragma once

#include <optional>

#include "polynomials.hpp"
#include "regression/products.hpp"
#include "regression/solver.hpp"

namespace farfield::regression {

/// (K + diag(ridges)) w + P β = y with Pᵀ w = 0, where P holds the polynomials up to a degree, if
/// any. The KSP sees it on the weights that annul them. All of it is collective.
class RidgeSystem {
 public:
  /// The product gets the tolerance that `least_ridges` need. Nothing is planned yet.
  RidgeSystem(const Solver& solver, const Products& products, const SpreadRows& points, int degree,
              const std::vector<double>& least_ridges);

  /// Every choice of them shares one plan.
  void set_ridges(std::vector<double> ridges);

  /// `values` become the weights. Returns the coefficients of the monomials too.
  Outcome solve(std::vector<double>& values, std::vector<double>* coefficients = nullptr);
  std::vector<double> multiply(const std::vector<double>& weights) const;

  /// With the ridges.
  Mat matrix() const { return shifted_; }
  /// PCVECCHIA, set up for that.
  PC preconditioner() const;
  const petsc::PolynomialBasis& basis() const { return basis_; }
  const Products& products() const { return products_; }

 private:
  void project(Vec vector) const;
  Residuals check(Vec side, Vec solution, Vec residual);
  bool is_direct() const;
  bool tighten(double factor);
  /// Why a solve has failed, if no product could have helped. `rounding` is relative to the values.
  std::optional<std::string> blame_rounding(double rounding) const;

  const Solver& solver_;
  Products products_;
  SpreadRows points_;
  petsc::PolynomialBasis basis_;
  /// Of a typical row of K.
  double row_norm_ = 0;
  std::vector<double> ridges_;
  std::optional<ExactRows> exact_;
  petsc::OwnedMat bare_;
  petsc::OwnedMat shifted_;
  petsc::OwnedVec work_;
  std::function<void(Vec, Vec)> multiply_projected_;
  petsc::OwnedMat projected_;
};

}  // namespace farfield::regression
