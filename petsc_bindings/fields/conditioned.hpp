#pragma once

#include "fields/root.hpp"
#include "regression/state.hpp"

namespace farfield::fields {

/// What conditioned fields need of a regression, at some targets.
struct Posterior {
  /// Collective.
  Posterior(KRR krr, PetscInt count, const double* coordinates);

  regression::Model model;
  regression::Products products;
  /// As the kernel sees them.
  SpreadRows targets;
  /// A row for each target.
  std::vector<double> means;
  bool means_are_accurate = true;
  /// The least share of its variance that the data leave a target, from a sample, or that the
  /// ridges allow.
  double least_share = 1;
};

/// The posterior must outlive it. Collective.
std::unique_ptr<Sampler> conditioned_sampler(const Posterior& posterior, const Wanted& wanted);

}  // namespace farfield::fields
