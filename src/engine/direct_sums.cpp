#include "engine/direct_sums.hpp"

namespace farfield {
namespace {

// A box has slots only on its own rank, or as a ghost, and `schedule` drops the pairs without.
PairList schedule_leaves(const Layout& layout, const std::vector<Range>& sources, double mirror) {
  const Step step("farfield::schedule");
  const std::vector<Range>& targets = layout.targets.slots;
  std::vector<Pair> pairs;
  for (const auto [a, b] : layout.lists.leaf_pairs) {
    if (targets[a].size() > 0) pairs.push_back({a, b});
    if (targets[b].size() > 0 && mirror == 0) pairs.push_back({b, a});
  }
  for (int box = 0; box < count_of(targets); ++box) {
    if (layout.lists.rule.has_near_field(layout.tree.boxes[box])) pairs.push_back({box, box});
  }
  return schedule(pairs, targets, sources, mirror, layout.kernel.evaluator->profile() != nullptr);
}

}  // namespace

DirectSums::DirectSums(const Layout& layout, const Ghosts& ghosts)
    : DirectSums("near_field", layout.operations(),
                 schedule_leaves(layout, layout.sources.slots, layout.mirror),
                 layout.comm.size() > 1 ? schedule_leaves(layout, ghosts.cells(), 0) : PairList()) {
}

DirectSums::DirectSums(const char* phase, double operations, PairList own, PairList with_ghosts)
    : phase_(phase), operations_(operations), lists_{std::move(own), std::move(with_ghosts)} {
  double done = 0;
  for (const int k : {local, remote}) {
    for (const Range round : lists_[k].rounds) {
      const double share =
          lists_[k].flops(operations_, 1) / flops(1) * round.size() / count_of(lists_[k].batches);
      parts_.push_back({k, round, done, share});
      done += share;
    }
  }
}

double DirectSums::flops(int columns) const {
  return lists_[local].flops_left(operations_, columns) +
         lists_[remote].flops_left(operations_, columns);
}

std::int64_t DirectSums::store(const Run& run, std::int64_t bytes) {
  std::int64_t used = 0;
  for (const int k : {local, remote}) {
    used += store_values(run.summation, lists_[k], run.targets.points,
                         (k == remote ? run.ghosts : run.sources).points, bytes - used);
  }
  return used;
}

void DirectSums::add_sums(Run& run, double from, double to,
                          const std::function<void()>& poll) const {
  if (phase_ == nullptr) return;
  const auto is_due = [&](const Part& part) {
    return part.list == remote ? to == 1 : from <= part.start && part.start < to;
  };
  double share = 0;
  for (const Part& part : parts_) share += is_due(part) ? part.share : 0;
  const Phase phase(run.monitor, phase_, share * flops(run.columns));
  for (const Part& part : parts_) {
    if (!is_due(part)) continue;
    phase.progress(part.start);
    const detail::Operand& sources = part.list == remote ? run.ghosts : run.sources;
    custom_sums ? custom_sums(lists_[part.list].job(part.round, run.targets, sources))
                : run.add_sums(lists_[part.list], part.round, run.targets, sources);
    poll();
  }
}

}  // namespace farfield
