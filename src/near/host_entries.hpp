#pragma once

#include "farfield/kernel.hpp"
#include "geometry/point_list.hpp"

namespace farfield {

/// Exact entries of a kernel between any points on the host, for the dense parts of solvers.
class HostEntries {
 public:
  HostEntries(const Kernel& kernel, int dimension);
  /// For points as the evaluator takes them.
  HostEntries(std::shared_ptr<const detail::Evaluator> evaluator, int dimension)
      : components_{std::move(evaluator)}, divisors_(dimension, 1) {}

  int dimension() const { return static_cast<int>(divisors_.size()); }
  BlockShape shape() const { return shape_; }

  /// The matrix of these targets and sources, row after row. With a tensor kernel, it has a row or
  /// a column for each component of each point. It runs on the calling thread, and any may call it.
  void fill(PointList targets, PointList sources, double* block) const;
  /// For a scalar kernel.
  double diagonal(const double* point) const;

 private:
  void fill_component(const detail::Evaluator& kernel, PointList targets, PointList sources,
                      double* block) const;

  BlockShape shape_;
  /// A scalar kernel for each entry of a block, row after row.
  std::vector<std::shared_ptr<const detail::Evaluator>> components_;
  /// The length scales, unless the evaluator applies them.
  std::vector<double> divisors_;
};

}  // namespace farfield
