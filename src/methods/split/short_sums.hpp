// The direct sums of a patch's short part.
#pragma once

#include "methods/split/pillars.hpp"
#include "problem/problem.hpp"

namespace farfield::split {

/// Pairs closer than this share of the radius always get their values in doubles.
constexpr double least_resolved_distance = 1.0 / 4096;

class ShortSums {
 public:
  ShortSums(const Problem& problem, const Patch& patch, const Pillars& pillars);

  /// Adds to the sums of this rank's slots and of its ghosts.
  void add_to(Run& run);
  double flops(int columns) const { return list_.flops(operations_, columns); }

  /// What the host's sums know of the kernel.
  struct Part {
    std::shared_ptr<const detail::Evaluator> kernel;
    std::shared_ptr<const detail::TileProfile> profile;
    InnerPolynomial inner;
    /// Of the short part.
    double at_origin;
  };
  /// A bit for each of some packs, which is set if a row has a partner in it.
  using Marks = std::uint64_t;

 private:
  void add_round(const Run& run, Range round);

  Part part_;
  bool has_float_values_;
  /// Null, unless the kernel has no profile and so sums the short part itself, as on a device.
  std::shared_ptr<const detail::Evaluator> evaluator_;
  PairList list_;
  /// For each batch of the list, in the order in which its sums read them.
  std::vector<std::vector<Marks>> marks_;
  double operations_;
};

}  // namespace farfield::split
