#pragma once

#include "distributed/ghosts.hpp"
#include "engine/run.hpp"

namespace farfield {

/// Scheduled sums between cells of slots. They run in parts, which fill the waits for messages.
class DirectSums {
 public:
  DirectSums() = default;
  /// A value takes `operations`. The lists have this rank's own pairs, those whose columns are
  /// ghosts, and those whose rows are.
  DirectSums(bool is_near, double operations, std::array<PairList, 3> lists);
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
  enum { local, from_ghosts, of_ghosts };

  /// The rows and the columns of a list.
  static std::pair<const detail::Operand&, const detail::Operand&> sides_of(const Run& run,
                                                                            int list) {
    return {list == of_ghosts ? run.ghosts : run.targets,
            list == from_ghosts ? run.ghosts : run.sources};
  }

  const char* phase_ = nullptr;
  double operations_ = 0;
  std::array<PairList, 3> lists_;
  std::vector<Part> parts_;
};

}  // namespace farfield
