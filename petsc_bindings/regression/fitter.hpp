#pragma once

#include "regression/nystrom.hpp"
#include "regression/system.hpp"
#include "regression/training.hpp"

namespace farfield::regression {

/// Fits one data set with one kernel, for any ridges. They all share the matrix. Collective.
class Fitter {
 public:
  Fitter(const Solver& solver, const Products& given, const Training& data, double least_ridge);

  Expansion fit(double ridge, Outcome& outcome);

  /// With the tolerance that the fits have needed.
  const Products& products() const { return whole_ ? whole_->products() : nystrom_->products(); }
  Report report() const;
  /// Null with centres.
  RidgeSystem* system() { return whole_ ? &*whole_ : nullptr; }

 private:
  const Training& data_;
  std::optional<RidgeSystem> whole_;
  std::optional<NystromSystem> nystrom_;
};

}  // namespace farfield::regression
