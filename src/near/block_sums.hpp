#pragma once

#include "kernels/tensor_evaluator.hpp"
#include "near/pair_list.hpp"

namespace farfield {

/// The direct sums of a round with a tensor kernel, for one vector.
void add_block_sums(const Space& space, const detail::TensorEvaluator& kernel, const PairList& list,
                    Range round, const detail::Operand& rows, const detail::Operand& columns);

}  // namespace farfield
