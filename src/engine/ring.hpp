#pragma once

#include <map>

#include "distributed/exchange.hpp"
#include "engine/run.hpp"

namespace farfield {

/// The direct sum over other ranks' sources. Each rank's sources travel round the ring of ranks, so
/// that none holds more than two shares of them. The next share arrives while one is being summed.
class Ring {
 public:
  explicit Ring(const Layout& layout);

  void reserve(int columns);
  void add_sums(Run& run) const;

  double flops(int columns) const;
  Traffic traffic() const;

 private:
  /// The slots of the share that each step brings.
  std::vector<int> slot_counts_;
  /// By the number of slots, of which an even division gives two at most.
  std::map<int, PairList> lists_;
  /// The coordinates, and then the weights.
  Columns visitors_;
  int dimension_;
  Exchange exchange_;
  double operations_;
};

}  // namespace farfield
