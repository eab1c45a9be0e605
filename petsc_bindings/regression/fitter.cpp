#include "regression/fitter.hpp"

#include "farfield/petsc.hpp"

namespace farfield::regression {

namespace {

/// Beyond three dimensions, the estimate also allows stored values, which take much memory.
Products for_solves(Products products, const Training& data) {
  constexpr int iterations = 30;
  products.usage.products = iterations * std::min(data.values.width(), 1000);
  if (data.points.width() > 3 && !products.settings.products)
    products.settings.products = products.usage.products;
  return products;
}

}  // namespace

Fitter::Fitter(const Solver& solver, const Products& given, const Training& data,
               double least_ridge)
    : data_(data) {
  const Products products = for_solves(given, data);
  const int degree = degree_of(data.trend);
  if (data.centres == 0) {
    whole_.emplace(solver, products, data.points, degree, data.ridges(least_ridge));
  } else {
    nystrom_.emplace(solver, products, data.points, degree, data.ridge_factors, data.centres,
                     least_ridge);
  }
}

Expansion Fitter::fit(double ridge, Outcome& outcome) {
  whole_ ? whole_->set_ridges(data_.ridges(ridge)) : nystrom_->set_ridge(ridge);
  Expansion result;
  result.points = whole_ ? data_.points : nystrom_->centres();
  result.monomials = petsc::monomials_for(data_.points, std::max(0, degree_of(data_.trend)));
  const std::size_t columns = data_.values.width();
  std::vector<double> weights(result.points.count() * columns);
  result.coefficients.resize(result.monomials.count() * columns);
  for (std::size_t c = 0; c < columns; ++c) {
    std::vector<double> coefficients(1);
    std::vector<double> column = data_.column(static_cast<int>(c), coefficients.data());
    outcome.include(whole_ ? whole_->solve(column, &coefficients)
                           : nystrom_->solve(column, &coefficients));
    for (std::size_t i = 0; i < column.size(); ++i) weights[i * columns + c] = column[i];
    for (std::size_t k = 0; k < coefficients.size(); ++k)
      result.coefficients[k * columns + c] = coefficients[k];
  }
  result.weights = {data_.points.comm(), static_cast<int>(columns), std::move(weights)};
  return result;
}

Report Fitter::report() const {
  if (nystrom_) return nystrom_->report();
  Report report;
  petsc::call(MatFMMGetReport(whole_->matrix(), &report));
  return report;
}

}  // namespace farfield::regression
