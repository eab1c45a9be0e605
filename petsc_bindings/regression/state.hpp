#pragma once

#include "farfield/regression.h"
#include "regression/predict.hpp"
#include "regression/training.hpp"

/// What a KRR holds.
struct KRRState {
  /// Takes a reference to a MATFMM.
  explicit KRRState(Mat prototype);

  farfield::regression::Products products() const;
  /// The matrix's, as the kernel is to see them.
  farfield::SpreadRows points(farfield::regression::InputScaling* scaling = nullptr) const;
  farfield::regression::Training training(
      farfield::regression::InputScaling* scaling = nullptr) const;
  double required_ridge() const;
  const farfield::regression::Model& fitted() const;
  void set_model(farfield::regression::Model result);
  /// Warns or throws, as the matrix would of a missed tolerance.
  void tell_of_miss(const std::string& message) const;

  farfield::petsc::OwnedMat matrix;
  farfield::Communicator comm;
  farfield::regression::Solver solver;

  std::optional<farfield::SpreadRows> values;
  std::vector<std::string> classes;
  std::optional<double> ridge;
  std::optional<std::vector<double>> ridge_factors;
  std::optional<farfield::regression::Trend> trend;
  std::int64_t centres = 0;
  bool standardize = false;
  double signal_variance = 1;

  std::optional<farfield::regression::Model> model;
  bool is_loaded = false;
  /// Point into the model's classes.
  std::vector<const char*> class_names;
  /// Of the last fit's matrix, and of the last prediction.
  farfield::Report plan;
  farfield::regression::PredictionReport prediction;
};

namespace farfield::regression {

/// The body of a function on a KRR.
template <class Body>
PetscErrorCode with_state(KRR krr, const Body& body, const char* function = __builtin_FUNCTION(),
                          const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  return petsc::guard(
      [&] {
        if (krr == nullptr) throw Error(Error::Kind::invalid_input, "the KRR is NULL");
        body(*krr);
      },
      function, file, line);
}

/// Throws unless all ranks give the same text. Collective.
void require_same_settings(const Communicator& comm, const std::string& settings);

/// Throws unless it is finite and at least 0.
void check_ridge(double ridge);

}  // namespace farfield::regression
