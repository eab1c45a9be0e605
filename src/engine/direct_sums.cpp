#include "engine/direct_sums.hpp"

namespace farfield {
namespace {

// A box has slots only on its own rank, or as a ghost, and `schedule` drops the pairs without.
std::array<PairList, 3> schedule_leaves(const Layout& layout, const Ghosts& ghosts) {
  const Step step("farfield::schedule");
  const std::vector<Range>& targets = layout.targets.slots;
  const bool by_profile = layout.kernel.evaluator->profile() != nullptr;
  const auto pairs_of = [&](bool both_ways) {
    std::vector<Pair> pairs;
    for (const auto [a, b] : layout.lists.leaf_pairs) {
      if (targets[a].size() > 0) pairs.push_back({a, b});
      if (targets[b].size() > 0 && both_ways) pairs.push_back({b, a});
    }
    for (int box = 0; box < count_of(targets); ++box) {
      if (layout.lists.rule.has_near_field(layout.tree.boxes[box])) pairs.push_back({box, box});
    }
    return pairs;
  };
  std::array<PairList, 3> lists{schedule(pairs_of(layout.mirror == 0), targets,
                                         layout.sources.slots, layout.mirror, by_profile)};
  if (layout.comm.size() == 1) return lists;
  // Floats round from the middle of the rows. So for both ranks of a pair to get the same values,
  // and the matrix to stay symmetric, both take the same leaf for the rows.
  const bool keeps_rows = layout.mirror != 0 && layout.accuracy == detail::Accuracy::mixed;
  lists[1] = schedule(pairs_of(!keeps_rows), targets, ghosts.cells(), 0, by_profile);
  if (keeps_rows)
    lists[2] =
        schedule(layout.lists.leaf_pairs, ghosts.cells(), targets, layout.mirror, by_profile);
  return lists;
}

}  // namespace

DirectSums::DirectSums(const Layout& layout, const Ghosts& ghosts)
    : DirectSums(true, layout.operations(), schedule_leaves(layout, ghosts)) {}

DirectSums::DirectSums(bool is_near, double operations, std::array<PairList, 3> lists)
    : phase_(is_near ? "near_field" : "transfer"),
      operations_(operations),
      lists_(std::move(lists)) {
  double done = 0;
  for (const int k : {local, from_ghosts, of_ghosts}) {
    lists_[k].is_near = is_near;
    for (const Range round : lists_[k].rounds) {
      const double share =
          lists_[k].flops(operations_, 1) / flops(1) * round.size() / count_of(lists_[k].batches);
      parts_.push_back({k, round, done, share});
      done += share;
    }
  }
}

double DirectSums::flops(int columns) const {
  double total = 0;
  for (const PairList& list : lists_) total += list.flops_left(operations_, columns);
  return total;
}

std::int64_t DirectSums::store(const Run& run, std::int64_t bytes) {
  std::int64_t used = 0;
  for (const int k : {local, from_ghosts, of_ghosts}) {
    const auto [rows, columns] = sides_of(run, k);
    used += store_values(run.summation, lists_[k], rows.points, columns.points, bytes - used);
  }
  return used;
}

void DirectSums::add_sums(Run& run, double from, double to,
                          const std::function<void()>& poll) const {
  if (phase_ == nullptr) return;
  const auto is_due = [&](const Part& part) {
    return part.list != local ? to == 1 : from <= part.start && part.start < to;
  };
  double share = 0;
  for (const Part& part : parts_) share += is_due(part) ? part.share : 0;
  const Phase phase(run.monitor, phase_, share * flops(run.columns));
  for (const Part& part : parts_) {
    if (!is_due(part)) continue;
    phase.progress(part.start);
    const auto [rows, columns] = sides_of(run, part.list);
    custom_sums ? custom_sums(lists_[part.list].job(part.round, rows, columns))
                : run.add_sums(lists_[part.list], part.round, rows, columns);
    poll();
  }
}

}  // namespace farfield
