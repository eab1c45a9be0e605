#pragma once

#include "distributed/ghosts.hpp"
#include "engine/run.hpp"

namespace farfield {

/// The direct sums between leaves. They run in parts, which fill the waits for messages.
class NearField {
 public:
  NearField(const Layout& layout, const Ghosts& ghosts);

  /// Runs the rounds that start between two fractions of the work, and calls `poll` after each. The
  /// rounds that need the ghosts' weights come only with `to` = 1.
  void add_sums(Run& run, double from, double to, const std::function<void()>& poll) const;

  /// Keeps kernel values in at most `bytes` of memory, and returns how many bytes they take.
  std::int64_t store(const Run& run, std::int64_t bytes);

  double flops(int columns) const;

 private:
  struct Step {
    int list;
    Range round;
    /// The fraction of the work before it, and its own.
    double start;
    double share;
  };
  enum { local, remote };

  PairList lists_[2];
  std::vector<Step> steps_;
  double operations_;
};

}  // namespace farfield
