#pragma once

#include "dislocations/quadrature.hpp"
#include "dislocations/task.hpp"
#include "problem/sample.hpp"

namespace farfield::dislocations {

/// The direct sums of some targets, with whole segments and a much finer quadrature. Collective.
class SampleCheck {
 public:
  /// The draw favours those that have large `rows` in a first result.
  SampleCheck(const Task& task, const std::vector<double>& rows, const Quadrature& quadrature,
              std::uint64_t seed);

  /// In the 2-norm, of the rows of this rank's targets. For the energy, a bound on that of the sum.
  double relative_error(const std::vector<double>& rows) const;

 private:
  const Task& task_;
  Sample sample_;
  std::vector<double> exact_;
};

}  // namespace farfield::dislocations
