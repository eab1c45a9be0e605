#pragma once

#include "distributed/neighbour_search.hpp"
#include "regression/kriging.hpp"
#include "regression/system.hpp"

namespace farfield::regression {

/// Variances from the points near each target alone, each with a test of whether that is enough.
///
/// With A = K + ridges, k the kernel's values at a target and x the local weights, the local
/// variance is too large by rᵀ A⁻¹ r, where r = k - A x. For probes u with the preconditioner as
/// their covariance, that is about the mean of (kᵀ u - xᵀ A u)². So two block products test all
/// targets. All of it is collective.
class LocalVariances {
 public:
  LocalVariances(const RidgeSystem& system, const HostEntries& kernel, const SpreadRows& points,
                 const std::vector<double>& ridges);

  /// kᵀ u for each target.
  std::vector<double> probe(PointList targets) const;

  /// Sets the variances of the `pending` targets for which their `count` nearest points are enough,
  /// and takes those off the list. Returns the number of dense systems that it solved.
  std::int64_t settle(PointList targets, const std::vector<double>& probed, int count,
                      std::vector<int>& pending, std::vector<double>& variances) const;

  /// The most points in a system, which targets close to each other share.
  static int system_size(int count) { return count + count / 2; }

 private:
  struct Group;

  void solve(const Group& group, PointList rows, PointList targets,
             const std::vector<double>& probed, std::vector<double>& variances) const;

  const RidgeSystem& system_;
  const HostEntries& kernel_;
  SpreadRows points_;
  NeighbourSearch search_;
  std::vector<double> probes_;
  /// As the search has placed them: each point, its ridge, and its entries of A u.
  SpreadRows placed_;
};

}  // namespace farfield::regression
