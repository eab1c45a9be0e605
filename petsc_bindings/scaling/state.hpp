#pragma once

#include "farfield/scaling.h"
#include "lowrank/state.hpp"
#include "scaling/map.hpp"

/// What an MDS holds.
struct MDSState final : farfield::petsc::SolverObject {
  MDSState(Mat given, MDSInput kind);

  farfield::petsc::Description describe() const override;
  void pass_on_prefix() override { settings.take_prefix_of(*this); }
  /// Another matrix on the same ranks, with the settings as they are.
  void replace_matrix(Mat given, MDSInput kind);

  struct Result {
    Result(farfield::scaling::Map found, const farfield::lowrank::Operand& operand);

    farfield::scaling::Map map;
    farfield::lowrank::Operand matrix;
    farfield::petsc::OwnedMat coordinates;
    farfield::petsc::OwnedVec leverages;
    bool met = true;
    int iterations = 0;
    std::optional<double> residual;
  };
  const Result& solved() const;

  /// On the same matrix.
  LRAState settings;
  MDSInput input;
  std::unique_ptr<Result> result;
};
