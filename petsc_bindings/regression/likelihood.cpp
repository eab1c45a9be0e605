#include "regression/likelihood.hpp"

#include <numeric>

#include "base/fail.hpp"
#include "regression/fitter.hpp"
#include "regression/log_determinant.hpp"

namespace farfield::regression {

LikelihoodProfile::LikelihoodProfile(const Solver& solver, const Products& products,
                                     const Training& data, bool shares_variance)
    : solver_(solver), products_(products), data_(data), shares_variance_(shares_variance) {
  // What rounding leaves of a column that is all trend, as a share of its squares.
  constexpr double rounding = 1e-24;
  const Communicator& comm = data.points.comm();
  const petsc::PolynomialBasis basis(data.points, degree_of(data.trend));
  for (int c = 0; c < data.values.width(); ++c) {
    std::vector<double>& column = columns_.emplace_back(data.column(c));
    basis.remove_from(column.data());
    std::vector<double> squares(2);
    for (int i = 0; i < data.values.count(); ++i) {
      squares[0] += column[i] * column[i];
      squares[1] += data.values[i][c] * data.values[i][c];
    }
    comm.reduce(squares, MPI_SUM);
    if (comm.any(squares[0] > rounding * squares[1])) {
      ++counted_columns_;
    } else {
      column.assign(column.size(), 0);
    }
  }
  if (counted_columns_ == 0) reject("the values do not vary, so no parameters are the most likely");
}

void LikelihoodProfile::complete(Likelihood& result, std::vector<double> squares,
                                 double determinant) const {
  const Communicator& comm = data_.points.comm();
  const auto rows = static_cast<double>(data_.values.total());
  comm.reduce(squares, MPI_SUM);
  for (double& sum : squares) sum /= rows;
  result.signal_variances = {squares};
  if (shares_variance_) result.signal_variances = {{result.signal_variances.mean()}};
  double value = 0;
  for (std::size_t c = 0; c < squares.size(); ++c) {
    if (squares[c] == 0) continue;
    value -=
        (rows * (1 + std::log(2 * M_PI * result.signal_variances.of_column(c))) + determinant) / 2;
  }
  result.logarithm = comm.reduced(std::isfinite(value) ? value : -HUGE_VAL, MPI_MIN);
}

std::vector<Likelihood> LikelihoodProfile::at(const std::vector<double>& length_scales,
                                              const std::vector<double>& ridges,
                                              double accuracy) const {
  Products products = products_;
  products.kernel = products.kernel.with_length_scales(length_scales);
  Fitter fitter(solver_, products, data_, *std::min_element(ridges.begin(), ridges.end()) / 10);
  RidgeSystem& system = *fitter.system();
  std::vector<Likelihood> results;
  for (const double ridge : ridges) {
    Likelihood& result = results.emplace_back(Likelihood{length_scales, ridge});
    system.set_ridges(data_.ridges(ridge));
    // yᵀ A⁻¹ y, in the form whose error is the square of the residual's.
    std::vector<double> squares;
    for (const std::vector<double>& values : columns_) {
      std::vector<double> weights = values;
      if (!system.solve(weights).converged) break;
      const std::vector<double> sums = system.multiply(weights);
      double& sum = squares.emplace_back();
      for (std::size_t i = 0; i < values.size(); ++i) sum += weights[i] * (2 * values[i] - sums[i]);
    }
    if (squares.size() == columns_.size())
      complete(result, squares, log_determinant(system, accuracy));
  }
  return results;
}

double LikelihoodProfile::of_noise() const {
  const std::vector<double>& factors = data_.ridge_factors;
  std::vector<double> squares(columns_.size());
  double determinant = 0;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    determinant += std::log(factors[i]);
    for (std::size_t c = 0; c < squares.size(); ++c)
      squares[c] += std::pow(columns_[c][i], 2) / factors[i];
  }
  Likelihood noise;
  complete(noise, squares, data_.points.comm().reduced(determinant, MPI_SUM));
  return noise.logarithm;
}

}  // namespace farfield::regression
