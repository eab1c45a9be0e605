#pragma once

#include "polynomials.hpp"
#include "regression/products.hpp"
#include "regression/solver.hpp"

namespace farfield::regression {

/// FALKON: least squares with weights on some centres alone, (Kᵀ K + λ C) α = Kᵀ y, where K is the
/// matrix from the centres to the points and C that among them.
///
/// With C = T Tᵀ and A Aᵀ = (points / centres) Tᵀ T + λ I, the KSP solves for β = Aᵀ Tᵀ α, whose
/// matrix is near the identity. Every rank holds T and A. All of it is collective.
class NystromSystem {
 public:
  /// Point i has the ridge times `ridge_factors[i]`, which must be positive.
  NystromSystem(const Solver& solver, const Products& products, const SpreadRows& points,
                int degree, const std::vector<double>& ridge_factors, std::int64_t centres,
                double least_ridge);

  void set_ridge(double ridge);
  /// `values` become the weights of this rank's centres.
  Outcome solve(std::vector<double>& values, std::vector<double>* coefficients);

  const SpreadRows& centres() const { return centres_; }
  const Products& products() const { return products_; }
  Report report() const { return fast_->report(); }

 private:
  std::vector<double> own_part(const std::vector<double>& all) const;
  /// α for all centres. `beta` becomes A⁻ᵀ β.
  std::vector<double> weights_of(std::vector<double>& beta) const;
  std::vector<double> at_points(const Operator& matrix, const std::vector<double>& weights) const;
  /// A⁻¹ (T⁻¹ Kᵀ values + penalty), after the trend is taken out of the values.
  void gather(const Operator& matrix, std::vector<double> values,
              const std::vector<double>& penalty, Vec result) const;
  void multiply_with(const Operator& matrix, Vec x, Vec y) const;

  const Solver& solver_;
  Products products_;
  /// The roots of the weights of the least squares.
  std::vector<double> roots_;
  petsc::PolynomialBasis basis_;
  SpreadRows centres_;
  double points_per_centre_ = 0;
  double ridge_ = 0;
  petsc::Dense kernel_factor_;
  petsc::Dense system_factor_;
  std::optional<Operator> fast_;
  std::optional<Operator> exact_;
};

}  // namespace farfield::regression
