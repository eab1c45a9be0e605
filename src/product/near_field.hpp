#pragma once

#include "distributed/ghosts.hpp"
#include "product/run.hpp"

namespace farfield {

/// The direct sums between leaves. They run in parts, which fill the waits for messages.
class NearField {
 public:
  NearField(const Layout& layout, const Ghosts& ghosts);

  /// Runs the rounds that start between two fractions of the work, and calls `poll` after each. The
  /// rounds that need the ghosts' weights come only with `to` = 1.
  void add_sums(Run& run, double from, double to, const std::function<void()>& poll) const;

  double flops() const { return flops_; }

 private:
  struct Step {
    int list;
    Range round;
    /// The fraction of the work before it, and its own flops.
    double start;
    double flops;
  };
  enum { mutual, one_way, remote };

  PairList lists_[3];
  detail::Operand ghosts_;
  std::vector<Step> steps_;
  double flops_ = 0;
};

}  // namespace farfield
