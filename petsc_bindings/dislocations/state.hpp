#pragma once

#include "dislocations/network.hpp"
#include "farfield/dislocations.h"
#include "solver/handles.hpp"

/// What a DNET holds.
struct DNETState final : farfield::petsc::SolverObject {
  explicit DNETState(MPI_Comm ranks);

  farfield::petsc::Description describe() const override;

  /// Also warns. Within `collectively`.
  void set_network(farfield::dislocations::Network segments);

  std::optional<farfield::dislocations::Network> network;
  bool is_conserved = true;
  /// NaN where none was given.
  farfield::dislocations::Material material;
  farfield::dislocations::Stress applied{};
  farfield::Settings settings;
  /// Of the last sum.
  std::optional<farfield::Report> report;
};
