#include "engine/near_field.hpp"

namespace farfield {

// A box has slots only on its own rank, or as a ghost, and `schedule` drops the pairs without.
NearField::NearField(const Layout& layout, const Ghosts& ghosts)
    : operations_(layout.operations()) {
  const farfield::Step step("farfield::schedule");
  const std::vector<Pair>& pairs = layout.lists.leaf_pairs;
  const std::vector<Range>& targets = layout.targets.slots;
  std::vector<Pair> listed = pairs;
  for (int box = 0; box < count_of(targets) && layout.lists.has_own_pairs; ++box) {
    if (layout.lists.rule.has_near_field(layout.tree.boxes[box])) listed.push_back({box, box});
  }
  const auto directed = [&] {
    std::vector<Pair> both = reversed(pairs);
    both.insert(both.end(), listed.begin(), listed.end());
    return both;
  };
  lists_[local] = schedule(layout.mirror != 0 ? listed : directed(), targets, layout.sources.slots,
                           layout.mirror, layout.kernel.evaluator->profile() != nullptr);
  if (layout.comm.size() > 1) lists_[remote] = schedule(directed(), targets, ghosts.cells(), 0);

  double done = 0;
  for (const int k : {local, remote}) {
    for (const Range round : lists_[k].rounds) {
      const double share =
          lists_[k].flops(operations_, 1) / flops(1) * round.size() / count_of(lists_[k].batches);
      steps_.push_back({k, round, done, share});
      done += share;
    }
  }
}

double NearField::flops(int columns) const {
  return lists_[local].flops_left(operations_, columns) +
         lists_[remote].flops_left(operations_, columns);
}

std::int64_t NearField::store(const Run& run, std::int64_t bytes) {
  std::int64_t used = 0;
  for (const int k : {local, remote}) {
    used += store_values(run.summation, lists_[k], run.targets.points,
                         (k == remote ? run.ghosts : run.sources).points, bytes - used);
  }
  return used;
}

void NearField::add_sums(Run& run, double from, double to,
                         const std::function<void()>& poll) const {
  const auto is_due = [&](const Step& step) {
    return step.list == remote ? to == 1 : from <= step.start && step.start < to;
  };
  double share = 0;
  for (const Step& step : steps_) share += is_due(step) ? step.share : 0;
  const Phase phase(run.monitor, "near_field", share * flops(run.columns));
  for (const Step& step : steps_) {
    if (!is_due(step)) continue;
    phase.progress(step.start);
    run.add_sums(lists_[step.list], step.round, run.targets,
                 step.list == remote ? run.ghosts : run.sources);
    poll();
  }
}

}  // namespace farfield
