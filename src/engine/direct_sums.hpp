#pragma once

#include "distributed/ghosts.hpp"
#include "engine/run.hpp"

namespace farfield {

/// Scheduled sums between cells of slots. They run in parts, which fill the waits for messages.
class DirectSums {
 public:
  DirectSums() = default;
  /// `with_ghosts` has the pairs whose sources are another rank's. A value takes `operations`.
  DirectSums(const char* phase, double operations, PairList own, PairList with_ghosts = {});
  /// The near field of a tree.
  DirectSums(const Layout& layout, const Ghosts& ghosts);

  /// Runs the rounds that start between two fractions of the work, and calls `poll` after each. The
  /// rounds that need the ghosts' weights come only with `to` = 1.
  void add_sums(Run& run, double from, double to, const std::function<void()>& poll) const;

  /// Keeps kernel values in at most `bytes` of memory, and returns how many bytes they take.
  std::int64_t store(const Run& run, std::int64_t bytes);

  double flops(int columns) const;

  /// Sums a round in place of the kernel, where the slots hold more than points.
  std::function<void(const detail::PairSums&)> custom_sums;

 private:
  struct Part {
    int list;
    Range round;
    /// The fraction of the work before it, and its own.
    double start;
    double share;
  };
  enum { local, remote };

  const char* phase_ = nullptr;
  double operations_ = 0;
  PairList lists_[2];
  std::vector<Part> parts_;
};

}  // namespace farfield
