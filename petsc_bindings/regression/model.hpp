#pragma once

#include <string>

#include "base/views.hpp"
#include "farfield/kernel.hpp"
#include "polynomials.hpp"
#include "regression/solver.hpp"

namespace farfield::regression {

/// The mean is subtracted beforehand. A polynomial is fitted along with the weights.
enum class Trend { none, mean, constant, linear, quadratic, cubic };

const std::vector<std::string>& trend_names();
Trend trend_named(const std::string& name);
/// Of the polynomials that are fitted along, or -1.
inline int degree_of(Trend trend) { return std::max(-1, static_cast<int>(trend) - 2); }

/// The kernel sees (x - offset) / scale.
struct InputScaling {
  std::vector<double> offsets;
  std::vector<double> scales;

  std::vector<double> applied_to(PointList points) const;
};

/// f(x) = Σ kernel(x, point j) weight j + Σ monomial k (x) coefficient k, for each column.
struct Expansion {
  SpreadRows points;
  SpreadRows weights;
  petsc::Monomials monomials;
  /// A row of the table for each monomial.
  std::vector<double> coefficients;
};

/// The s in the covariance s (K + ridges).
struct SignalVariances {
  double of_column(std::size_t column) const { return values[column % values.size()]; }
  double mean() const;
  bool suit(int columns) const { return values.size() == 1 || count_of(values) == columns; }
  /// Throws unless they suit that many columns.
  void check_count(int columns) const;

  /// One that all columns share, or one for each.
  std::vector<double> values{1.0};
};

/// All that a fit leaves, and that a model file holds.
struct Model {
  Kernel kernel;
  Expansion expansion;
  /// That the weights were solved with, and that their products need.
  double tolerance = 0;
  InputScaling inputs = {};
  Trend trend = Trend::mean;
  double ridge = 0;
  /// For this rank's points. With centres there are none.
  std::vector<double> ridges = {};
  bool has_centres = false;
  SignalVariances signal_variances = {};
  /// For each column, the deviation of its values, to judge errors by.
  std::vector<double> value_scales = {};
  std::vector<std::string> classes = {};
  Outcome outcome = {};
};

/// Collective.
void save_model(const Model& model, const std::string& path);
Model load_model(const Communicator& comm, const std::string& path);

}  // namespace farfield::regression
