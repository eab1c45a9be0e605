// The error of one given product, from a sample of exact rows.
#pragma once

#include <functional>

#include "base/communicator.hpp"
#include "farfield/detail/array.hpp"

namespace farfield {

constexpr int checked_targets = 256;

/// For one column of a product, in the 2-norm.
struct ColumnError {
  double absolute = 0;
  /// Of the exact result.
  double norm = 0;

  double relative() const { return absolute == 0 ? 0 : absolute / norm; }
};

/// Gives the exact rows of some of this rank's targets, column after column. All ranks call it.
using ExactTargets = std::function<std::vector<double>(const std::vector<int>& targets)>;

/// `result` has `block` rows for each target, and about `wanted` targets are drawn. The errors are
/// the same on all ranks. Collective.
std::vector<ColumnError> sample_errors(const Communicator& comm, const detail::Input& result,
                                       int block, int wanted, std::uint64_t seed,
                                       const ExactTargets& exact_rows);

/// The largest relative error of any column.
double worst_of(const std::vector<ColumnError>& errors);

}  // namespace farfield
