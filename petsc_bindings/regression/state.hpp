#pragma once

#include "farfield/regression.h"
#include "regression/predict.hpp"
#include "regression/training.hpp"
#include "solver/handles.hpp"

/// What a KRR holds.
struct KRRState final : farfield::petsc::SolverObject {
  /// Takes a reference to a MATFMM.
  explicit KRRState(Mat prototype);

  farfield::petsc::Description describe() const override;
  void pass_on_prefix() override;

  farfield::regression::Products products() const;
  /// The matrix's, as the kernel is to see them.
  farfield::SpreadRows points(farfield::regression::InputScaling* scaling = nullptr) const;
  farfield::regression::Training training(
      farfield::regression::InputScaling* scaling = nullptr) const;
  double required_ridge() const;
  const farfield::regression::Model& fitted() const;
  void set_values(const farfield::SpreadRows& rows, std::vector<std::string> names);
  void set_model(farfield::regression::Model result);

  farfield::regression::Solver solver;

  std::optional<farfield::SpreadRows> values;
  std::vector<std::string> classes;
  std::optional<double> ridge;
  std::optional<std::vector<double>> ridge_factors;
  std::optional<farfield::regression::Trend> trend;
  std::int64_t centres = 0;
  bool standardize = false;
  farfield::regression::SignalVariances signal_variances;

  std::optional<farfield::regression::Model> model;
  bool is_loaded = false;
  /// Point into the model's classes.
  std::vector<const char*> class_names;
  /// Of the last fit's matrix, and of the last prediction.
  farfield::Report plan;
  farfield::regression::PredictionReport prediction;
};

namespace farfield::regression {

/// Throws unless it is finite and at least 0.
void check_ridge(double ridge);

}  // namespace farfield::regression
