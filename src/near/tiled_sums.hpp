// Direct sums that first put a tile of kernel values in memory, on the host. So each value can
// serve a block of columns, or be kept for later products.
#pragma once

#include "near/pair_list.hpp"

namespace farfield {

void add_tiled_sums(const detail::Evaluator& kernel, const PairList& list, Range round,
                    const detail::Operand& rows, const detail::Operand& columns, int count);

/// Keeps the values of as many tasks as fit in `bytes`, and returns the bytes used.
std::int64_t store_values(const detail::Evaluator& kernel, PairList& list,
                          const detail::Points& rows, const detail::Points& columns,
                          std::int64_t bytes);

}  // namespace farfield
