#pragma once

#include "methods/grids/candidate.hpp"
#include "methods/grids/error_check.hpp"
#include "methods/transfers/schemes.hpp"

namespace farfield::grids {

/// What all attempts on one problem share: the sorted points, and the exact rows.
class Workspace {
 public:
  Workspace(const Request& asked, int rows) : request(asked), builder(asked), rows_(rows) {}

  /// Its rows are drawn on the root of the first call, whose points are sorted already.
  const RowCheck& check(const std::shared_ptr<const Domain>& domain);

  /// The most accurate attempt so far.
  struct Closest {
    Recipe recipe;
    int leaf_size = 0;
    double cost = 0;
    double error = HUGE_VAL;
  };

  const Request& request;
  CandidateBuilder builder;
  Closest closest;
  SpectrumMemory memory = make_spectrum_memory();

 private:
  int rows_;
  std::optional<RowCheck> check_;
};

AttemptPointer make_attempt(std::shared_ptr<Workspace> workspace, Candidate candidate);

}  // namespace farfield::grids
