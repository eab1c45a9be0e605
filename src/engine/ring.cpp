#include "engine/ring.hpp"

#include <algorithm>
#include <numeric>

namespace farfield {

Ring::Ring(const Layout& layout)
    : dimension_(static_cast<int>(layout.sources.coordinates.extent(0))),
      operations_(layout.operations()) {
  const Communicator& comm = layout.comm;
  const int ranks = comm.size();
  const std::vector<int> counts = comm.all_gather(std::vector{layout.sources.slot_count()});
  const int most = *std::max_element(counts.begin(), counts.end());
  std::vector<Pair> pairs(layout.targets.slots.size());
  for (int box = 0; box < count_of(pairs); ++box) pairs[box] = {box, 0};
  for (int step = 1; step < ranks; ++step) {
    const int count = counts[(comm.rank() + ranks - step) % ranks];
    slot_counts_.push_back(count);
    if (lists_.count(count) == 0)
      lists_[count] = schedule(pairs, layout.targets.slots, {{0, count}}, 0,
                               layout.kernel.evaluator->profile() != nullptr);
  }
  visitors_ = Columns("farfield::ring::visitors", most);
  std::vector<int> packs(most / lanes);
  std::iota(packs.begin(), packs.end(), 0);
  Pattern pattern{ByRank<int>(ranks), ByRank<int>(ranks)};
  pattern.sent[(comm.rank() + 1) % ranks] = packs;
  pattern.received[(comm.rank() + ranks - 1) % ranks] = packs;
  exchange_ = Exchange(comm, pattern, lanes);
  reserve(1);
}

void Ring::reserve(int columns) {
  visitors_.reserve(dimension_ + columns);
  exchange_.reserve(dimension_ + columns);
}

double Ring::flops(int columns) const {
  double total = 0;
  for (const int count : slot_counts_) total += lists_.at(count).flops(operations_, columns);
  return total;
}

void Ring::add_sums(Run& run) const {
  const Phase phase(run.monitor, "near_field", flops(run.columns));
  const detail::Points own = run.sources.points;
  const int height = dimension_ + run.columns;
  for (int k = 0; k < height; ++k) {
    const double* values = k < dimension_ ? own.coordinates + k * own.stride
                                          : run.sources.weights + (k - dimension_) * own.stride;
    Kokkos::deep_copy(run.space, Borrowed<double>(visitors_.data(k), own.stride),
                      Borrowed<const double>(values, own.stride));
  }
  const detail::Operand visitors{
      {visitors_.data(), visitors_.rows(), dimension_}, visitors_.data(dimension_), nullptr};
  const int steps = count_of(slot_counts_);
  exchange_.start(run.space, visitors_.in(height));
  for (int step = 0; step < steps; ++step) {
    exchange_.finish(run.space, visitors_.out(height));
    exchange_.settle();
    if (step + 1 < steps) exchange_.start(run.space, visitors_.in(height));
    const PairList& list = lists_.at(slot_counts_[step]);
    for (const Range round : list.rounds) {
      phase.progress((step + 1.0 * round.begin / count_of(list.batches)) / steps);
      run.add_sums(list, round, run.targets, visitors);
      exchange_.poll();
    }
  }
}

Traffic Ring::traffic() const {
  const Traffic step = exchange_.traffic();
  return {step.bytes * (dimension_ + 1) * count_of(slot_counts_),
          step.messages * count_of(slot_counts_)};
}

}  // namespace farfield
