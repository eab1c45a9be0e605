#pragma once

#include "distributed/domain.hpp"

namespace farfield {

/// Some of the targets, the same on all ranks.
struct Sample {
  PointSet points;
  /// How many targets each stands for.
  std::vector<double> multiplicities;
};

Sample draw_sample(const Communicator& comm, const Domain& domain,
                   const std::vector<int>& neighbours, std::uint64_t seed);

}  // namespace farfield
