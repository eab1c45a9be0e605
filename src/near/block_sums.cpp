#include "near/block_sums.hpp"

#include <optional>

#include "base/host_access.hpp"

namespace farfield {

void add_block_sums(const Space& space, const detail::TensorEvaluator& kernel, const PairList& list,
                    Range round, const detail::Operand& rows, const detail::Operand& columns) {
  detail::BlockSums sums{list.job(round, rows, columns), list.mirror, kernel.is_transposed()};
  if (kernel.blocks().add_sums(space, sums)) return;
  std::optional<HostPairSums> copy;
  if (!runs_on_host) {
    space.fence();
    sums.job = copy.emplace(sums.job, kernel.shape().columns, kernel.shape().rows).job();
  }
  const int first = list.batches[round.begin].begin;
  guarded_for("farfield::near::block_sums", round.size(), [&](int item) {
    const Range batch = list.batches[round.begin + item];
    for (int index = batch.begin; index < batch.end; ++index)
      kernel.blocks().add_task(sums, sums.job.tasks[index - first]);
  });
  if (copy) copy->write_back();
}

}  // namespace farfield
