// Direct sums (particle to particle, P2P). The host puts a tile of kernel values in memory, where
// each can serve both directions and a block of columns, or be kept for later products.
#pragma once

#include <array>

#include "near/pair_list.hpp"

namespace farfield {

/// What all the direct sums of one product share.
struct Summation {
  const detail::Evaluator& kernel;
  detail::Accuracy accuracy = detail::Accuracy::full;
  int columns = 1;
  /// For single precision: each column's `unit_scale`.
  std::array<double, max_block_width> scales = {};
};

void add_direct_sums(const Space& space, const Summation& how, const PairList& list, Range round,
                     const detail::Operand& rows, const detail::Operand& columns);

/// Keeps the values of as many tasks as fit in `bytes`, and returns the bytes used.
std::int64_t store_values(const Summation& how, PairList& list, const detail::Points& rows,
                          const detail::Points& columns, std::int64_t bytes);

}  // namespace farfield
