#include "polynomials.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"

namespace farfield::petsc {

int Monomials::count() const {
  constexpr double most = 1000;
  double terms = degree < 0 ? 0 : 1;
  for (int k = 1; k <= degree; ++k) terms = terms * static_cast<double>(centre.size() + k) / k;
  if (terms > most) {
    reject("a trend of degree ", degree, " in ", centre.size(), " dimensions has ", terms,
           " terms, past the limit of ", most);
  }
  return static_cast<int>(terms);
}

Dense Monomials::at(PointList points) const {
  // Each is an earlier one times a coordinate, whose number is no lower than that one's last.
  struct Term {
    int earlier;
    int coordinate;
  };
  const int terms = count();
  std::vector<Term> recipe{{0, 0}};
  for (int k = 0; static_cast<int>(recipe.size()) < terms; ++k) {
    for (int d = recipe[k].coordinate; d < static_cast<int>(centre.size()); ++d)
      recipe.push_back({k, d});
  }
  Dense values(terms, points.count);
  for (int i = 0; i < points.count && terms > 0; ++i) {
    values(0, i) = 1;
    for (int k = 1; k < terms; ++k) {
      const int d = recipe[k].coordinate;
      values(k, i) = values(recipe[k].earlier, i) * (points[i][d] - centre[d]) / half_width[d];
    }
  }
  return values;
}

Monomials monomials_for(const SpreadRows& points, int degree) {
  const std::size_t dimension = points.width();
  std::vector<double> lows(2 * dimension, HUGE_VAL);
  for (int i = 0; i < points.count(); ++i) {
    for (std::size_t d = 0; d < dimension; ++d) {
      lows[2 * d] = std::min(lows[2 * d], points[i][d]);
      lows[2 * d + 1] = std::min(lows[2 * d + 1], -points[i][d]);
    }
  }
  points.comm().reduce(lows, MPI_MIN);
  Monomials monomials{degree, {}, {}};
  for (std::size_t d = 0; d < dimension; ++d) {
    const double half_width = -(lows[2 * d] + lows[2 * d + 1]) / 2;
    monomials.centre.push_back(lows[2 * d] + half_width);
    monomials.half_width.push_back(half_width > 0 ? half_width : 1);
  }
  return monomials;
}

// Gram and Schmidt's method, twice over.
PolynomialBasis::PolynomialBasis(const SpreadRows& points, int degree,
                                 const std::vector<double>& weights)
    : comm_(points.comm()), monomials_(monomials_for(points, degree)) {
  const Dense terms = monomials_.at(points.list());
  const int count = points.count();
  const auto norm_of = [&](const std::vector<double>& v) {
    return std::sqrt(
        comm_.reduced(std::inner_product(v.begin(), v.end(), v.begin(), 0.0), MPI_SUM));
  };
  const auto append = [](Dense& matrix, const std::vector<double>& column, double factor) {
    matrix.widen(matrix.columns() + 1);
    for (int i = 0; i < matrix.rows(); ++i) matrix(i, matrix.columns() - 1) = factor * column[i];
  };
  at_points_ = Dense(count, 0);
  coefficients_ = Dense(terms.rows(), 0);
  for (int k = 0; k < terms.rows(); ++k) {
    std::vector<double> values(count);
    for (int i = 0; i < count; ++i) values[i] = terms(k, i) * (weights.empty() ? 1 : weights[i]);
    const double before = norm_of(values);
    std::vector<double> coefficients = remove_from(values.data());
    const double after = norm_of(values);
    if (comm_.any(after <= 1e-8 * before)) continue;
    for (double& coefficient : coefficients) coefficient = -coefficient;
    coefficients[k] = 1;
    append(at_points_, values, 1 / after);
    append(coefficients_, coefficients, 1 / after);
  }
}

Dense PolynomialBasis::at(PointList points) const {
  return product(coefficients_.transposed(), monomials_.at(points));
}

std::vector<double> PolynomialBasis::remove_from(double* values) const {
  const DenseView column = column_at(values, at_points_.rows());
  Dense removed(coefficients_.rows(), 1);
  for (int round = 0; round < 2 && size() > 0; ++round) {
    Dense parts = product(at_points_.transposed(), column);
    comm_.reduce(parts.values, MPI_SUM);
    add_product(-1, at_points_, parts, column);
    add_product(1, coefficients_, parts, removed);
  }
  return removed.values;
}

}  // namespace farfield::petsc
