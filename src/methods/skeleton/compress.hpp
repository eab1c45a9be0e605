#pragma once

#include "methods/skeleton/decomposition.hpp"
#include "methods/skeleton/samples.hpp"
#include "near/host_entries.hpp"

namespace farfield::skeleton {

/// What one level's nodes share as they choose their sources' or their targets' skeletons.
struct Compressor {
  const FarField::Setting& setting;
  Role role;
  /// k(a point of this role, one of the other).
  const HostEntries& kernel;
  const Proxies& own;
  const Proxies& others;
  std::uint64_t seed;
  /// Of one kernel value, in the units of calibration.hpp.
  double value_cost;

  struct Result {
    /// Of the node's proxies. Nothing if they do not compress, and are to stay as they are.
    std::optional<Decomposition> decomposition;
    double cost = 0;
  };
  /// To an error of `error` in the Frobenius norm, which rows that the choice has not seen confirm.
  /// The samples are fewer if `likely_rank` is well below the number of candidates.
  Result compress(int node, double error, int likely_rank) const;

 private:
  Samples sample(Range candidates, const std::vector<Row>& rows, double error) const;
};

}  // namespace farfield::skeleton
