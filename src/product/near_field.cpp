#include "product/near_field.hpp"

namespace farfield {

// A box has slots only on its own rank, or as a ghost, and `schedule` drops the pairs without.
NearField::NearField(const Layout& layout, const Ghosts& ghosts) : ghosts_(ghosts.operand()) {
  const std::vector<Pair>& pairs = layout.lists.leaf_pairs;
  const std::vector<Range>& targets = layout.targets.slots;
  std::vector<Pair> directed = reversed(pairs);
  directed.insert(directed.end(), pairs.begin(), pairs.end());
  lists_[remote] = schedule(directed, targets, ghosts.cells(), 0);
  if (layout.mirror != 0) {
    lists_[mutual] = schedule(pairs, targets, layout.sources.slots, layout.mirror);
    directed.clear();
  }
  for (int box = 0; box < count_of(targets); ++box) directed.push_back({box, box});
  lists_[one_way] = schedule(std::move(directed), targets, layout.sources.slots, 0);

  for (const PairList& list : lists_) flops_ += list.flops(layout.kernel.operations);
  double done = 0;
  for (const int k : {mutual, one_way, remote}) {
    for (const Range round : lists_[k].rounds) {
      const double flops =
          lists_[k].flops(layout.kernel.operations) * round.size() / count_of(lists_[k].tasks);
      steps_.push_back({k, round, done / flops_, flops});
      done += flops;
    }
  }
}

void NearField::add_sums(Run& run, double from, double to,
                         const std::function<void()>& poll) const {
  const auto is_due = [&](const Step& step) {
    return step.list == remote ? to == 1 : from <= step.start && step.start < to;
  };
  double flops = 0;
  for (const Step& step : steps_) flops += is_due(step) ? step.flops : 0;
  const Phase phase(run.monitor, "near_field", flops);
  for (const Step& step : steps_) {
    if (!is_due(step)) continue;
    phase.progress(step.start);
    run.add_sums(lists_[step.list], step.round, run.targets,
                 step.list == remote ? ghosts_ : run.sources);
    poll();
  }
}

}  // namespace farfield
