#pragma once

#include "farfield/scaling.h"
#include "lowrank/state.hpp"
#include "scaling/map.hpp"

/// What an MDS holds.
struct MDSState {
  MDSState(Mat given, MDSInput kind);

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

  /// It has the matrix and the ranks.
  LRAState settings;
  MDSInput input;
  std::unique_ptr<Result> result;
};
