#include "product/ring.hpp"

#include <algorithm>
#include <numeric>

namespace farfield {

Ring::Ring(const Layout& layout) {
  const Communicator& comm = layout.comm;
  const int ranks = comm.size();
  const std::vector<int> counts = comm.all_gather(std::vector{layout.sources.slot_count()});
  const int most = *std::max_element(counts.begin(), counts.end());
  std::vector<Pair> pairs;
  for (int box = 0; box < count_of(layout.targets.slots); ++box) pairs.push_back({box, 0});
  for (int step = 1; step < ranks; ++step) {
    const int count = counts[(comm.rank() + ranks - step) % ranks];
    slot_counts_.push_back(count);
    if (lists_.count(count) == 0)
      lists_[count] = schedule(pairs, layout.targets.slots, {{0, count}}, 0);
    flops_ += lists_[count].flops(layout.kernel.operations);
  }
  visitors_ =
      Coordinates("farfield::ring::visitors", layout.sources.coordinates.extent(0) + 1, most);
  std::vector<int> packs(visitors_.size() / lanes);
  std::iota(packs.begin(), packs.end(), 0);
  Pattern pattern{ByRank<int>(ranks), ByRank<int>(ranks)};
  pattern.sent[(comm.rank() + 1) % ranks] = packs;
  pattern.received[(comm.rank() + ranks - 1) % ranks] = packs;
  exchange_ = Exchange(comm, pattern, lanes);
}

void Ring::add_sums(Run& run) const {
  const Phase phase(run.monitor, "near_field", flops_);
  const detail::Points own = run.sources.points;
  const std::ptrdiff_t stride = visitors_.stride(0);
  for (int d = 0; d <= own.dimension; ++d) {
    const double* row = d < own.dimension ? own.coordinates + d * own.stride : run.sources.weights;
    Kokkos::deep_copy(run.space, Borrowed<double>(visitors_.data() + d * stride, own.stride),
                      Borrowed<const double>(row, own.stride));
  }
  const detail::Operand visitors{{visitors_.data(), stride, own.dimension},
                                 visitors_.data() + own.dimension * stride,
                                 nullptr};
  const int steps = count_of(slot_counts_);
  exchange_.start(run.space, visitors_.data());
  for (int step = 0; step < steps; ++step) {
    exchange_.finish(run.space, visitors_.data());
    exchange_.settle();
    if (step + 1 < steps) exchange_.start(run.space, visitors_.data());
    const PairList& list = lists_.at(slot_counts_[step]);
    for (const Range round : list.rounds) {
      phase.progress((step + 1.0 * round.begin / count_of(list.tasks)) / steps);
      run.add_sums(list, round, run.targets, visitors);
      exchange_.poll();
    }
  }
}

Traffic Ring::traffic() const {
  const Traffic step = exchange_.traffic();
  return {step.bytes * count_of(slot_counts_), step.messages * count_of(slot_counts_)};
}

}  // namespace farfield
