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
      : evaluator_(std::move(evaluator)), divisors_(dimension, 1) {}

  int dimension() const { return static_cast<int>(divisors_.size()); }

  /// block[i * sources.count + j] = k(target i, source j). It runs on the calling thread, and any
  /// may call it.
  void fill(PointList targets, PointList sources, double* block) const;
  double diagonal(const double* point) const;

 private:
  std::shared_ptr<const detail::Evaluator> evaluator_;
  /// The length scales, unless the evaluator applies them.
  std::vector<double> divisors_;
};

}  // namespace farfield
