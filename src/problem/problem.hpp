#pragma once

#include <vector>

#include "distributed/share.hpp"
#include "farfield/detail/array.hpp"
#include "farfield/kernel.hpp"
#include "geometry/roots.hpp"

namespace farfield {

/// The matrix to approximate: checked points in the caller's layout, and a kernel bound to them.
class Problem {
 public:
  /// The same array twice, on every rank, gives the matrix on one point set.
  Problem(Communicator communicator, const detail::Input& target_points,
          const detail::Input& source_points, const Kernel& user_kernel, double tolerance);

  Problem transposed() const;
  /// The rows of some of this rank's targets. Collective.
  Problem on_targets(const std::vector<int>& own) const;

  int dimension() const { return sources.dimension(); }
  double mean_point_count() const {
    return static_cast<double>(targets.total() + sources.total()) / 2;
  }
  /// In up to three dimensions.
  Bounds bounds() const;
  /// The factor from an earlier `aspect` to this one, if it is the same in all dimensions.
  std::optional<double> stretch_from(const std::vector<double>& earlier) const;
  BlockShape shape() const;
  /// The s in Kᵀ = s K, or 0 if there is none.
  double mirror() const;

  Communicator comm;
  SpreadPoints targets;
  SpreadPoints sources;
  bool one_set = false;
  detail::BoundKernel kernel;
  /// The proportions of a box that is a cube to the kernel.
  std::vector<double> aspect;
  /// Of the targets and sources of all ranks.
  std::vector<double> low;
  std::vector<double> high;
  /// Whether `targets` are the caller's sources. Messages speak in the caller's terms.
  bool exchanged = false;
};

}  // namespace farfield
