#pragma once

#include "dislocations/network.hpp"
#include "farfield/dislocations.h"

/// What a DNET holds.
struct DNETState {
  explicit DNETState(MPI_Comm ranks);

  /// Also warns. Within `collectively`.
  void set_network(farfield::dislocations::Network segments);

  MPI_Comm petsc_comm;
  farfield::Communicator comm;
  std::string prefix;
  std::optional<farfield::dislocations::Network> network;
  bool is_conserved = true;
  /// NaN where none was given.
  farfield::dislocations::Material material;
  farfield::dislocations::Stress applied{};
  farfield::Settings settings;
  /// Of the last sum.
  std::optional<farfield::Report> report;
};
