#pragma once

#include "farfield/fields.h"
#include "fields/conditioned.hpp"

/// What a GRF holds.
struct GRFState final : farfield::petsc::SolverObject {
  /// Takes a reference to the covariance, or to the matrix of a regression.
  explicit GRFState(Mat given);

  farfield::petsc::Description describe() const override;
  /// The next set-up creates the PETSc objects within.
  void pass_on_prefix() override { sampler.reset(); }

  /// Builds the sampler unless there is one, for that many fields if no count was given.
  void set_up(double fields);

  std::optional<farfield::fields::Posterior> posterior;

  farfield::fields::Wanted wanted;
  std::optional<int> count;
  std::optional<std::uint64_t> seed;

  std::unique_ptr<farfield::fields::Sampler> sampler;
};
