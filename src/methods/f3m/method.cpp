// The lists of F³M (its section 4), and the depth at which they cost least.
//
// A pair of boxes beyond the kernel's reach is dropped. Of a smooth kernel, all other pairs
// interpolate at the last level: the paper's smoothness rule, with a grid as fine as that level
// needs. Of any other kernel, pairs interpolate once they are a box's width apart. A box with fewer
// points than its grid has nodes is summed directly.
#include "base/fail.hpp"
#include "methods/cluster_method.hpp"
#include "methods/f3m/probes.hpp"
#include "methods/f3m/side.hpp"

namespace farfield::f3m {
namespace {

constexpr int most_nodes = 300'000;
constexpr std::size_t most_pairs = 1'500'000;
constexpr int most_levels = 500;
/// In the units of calibration.hpp, for each point: a tree that is deeper than its root must save
/// this much, and one that costs less than that is deep enough.
constexpr double sorting_cost = 500;
constexpr double negligible_cost = 1500;
/// The threshold of a grid's terms over the mean error of an entry, as measured in three
/// dimensions.
constexpr double smooth_share = 0.03;
constexpr double separate_share = 0.05;
/// A finer grid errs by rounding, in a few rows that the check's sample can miss.
constexpr double least_threshold = 2e-15;

/// The terms that a grid leaves out add up, and they are the more, the more axes the kernel varies
/// along. Measured on Gaussians, each such axis past the third costs this factor.
constexpr double share_per_axis = 0.4;

double axis_share(const Decay& decay) {
  double axes = 0;
  for (const auto& terms : decay) axes += terms[1] > 0.02 ? 1 : 0;
  return std::pow(share_per_axis, std::max(0.0, axes - 3));
}

struct Level {
  /// The pairs that interpolate here, and those that are left if the tree ends here.
  std::vector<Pair> far;
  std::vector<Pair> near;
  std::optional<Convergence> convergence;
};

/// A level's grid for some error.
struct Choice {
  Decay decay;
  double threshold = 0;
  /// More than `most_nodes` if there is none.
  int nodes = most_nodes + 1;
};

class F3m {
 public:
  explicit F3m(const ClusterGoal& goal)
      : goal_(goal),
        problem_(goal.request.problem),
        mirrored_(problem_.mirror() != 0),
        smooth_(problem_.kernel.traits.smooth),
        pair_count_(static_cast<double>(problem_.sources.total()) *
                    static_cast<double>(problem_.targets.total())),
        tree_(problem_, goal.request.settings.leaf_size.value_or(128)) {}

  ClusterProduct build(double error) {
    entry_error_ = error / std::sqrt(pair_count_);
    // What is dropped has one sign, and so adds up for constant weights.
    const double reach = error > 0 ? probe_reach(problem_, tree_, entry_error_ / 8) : HUGE_VAL;
    if (levels_.empty() || reach > reach_) {
      reach_ = reach;
      levels_ = {{{}, {{0, 0}}, {}}};
    }
    const auto [last, cost] = cheapest_depth();
    return cost < goal_.useless_cost ? assemble(last, cost) : ClusterProduct();
  }

 private:
  const Box& box(int index) const { return tree_.boxes[index]; }

  bool add_level() {
    const int level = count_of(levels_);
    if (levels_.back().near.size() > most_pairs || level == most_levels ||
        (level == tree_.levels() && !tree_.add_level())) {
      return false;
    }
    const auto parts = [&](int index) {
      return box(index).level == level - 1 && box(index).children.size() > 0
                 ? box(index).children
                 : Range{index, index + 1};
    };
    Level next;
    for (const auto [a, b] : levels_.back().near) {
      for (int i = parts(a).begin; i < parts(a).end; ++i) {
        for (int j = mirrored_ && a == b ? i : parts(b).begin; j < parts(b).end; ++j) {
          const double gap = tree_.gap(box(i), box(j));
          if (box(i).counts[target] == 0 || box(j).counts[source] == 0 || gap >= reach_) continue;
          (!smooth_ && gap > 0.99 * tree_.width(level) ? next.far : next.near).push_back({i, j});
        }
      }
    }
    levels_.push_back(std::move(next));
    return true;
  }

  /// Those that may interpolate at a level.
  const std::vector<Pair>& pairs_at(int level) const {
    return smooth_ ? levels_[level].near : levels_[level].far;
  }

  // The adaptive order: a level's share of the error goes with the pairs of points that it covers.
  Choice choose_grid(int level) {
    if (pairs_at(level).empty() || entry_error_ == 0) return {};
    std::optional<Convergence>& known = levels_[level].convergence;
    if (!known) known = probe_level(problem_, tree_, level, smooth_);
    double covered = 0;
    for (const auto [a, b] : pairs_at(level))
      covered += (mirrored_ && a != b ? 2 : 1) * static_cast<double>(box(a).counts[target]) *
                 static_cast<double>(box(b).counts[source]);
    Choice choice{known->decay, entry_error_ * std::sqrt(pair_count_ / covered) *
                                    (smooth_ ? smooth_share : separate_share) *
                                    axis_share(known->decay) / known->scale};
    if (choice.threshold < least_threshold && !goal_.request.settings.order) return {};
    choice.threshold = std::min(choice.threshold, 0.3);
    if (goal_.request.settings.order) {  // as a total degree
      for (auto& terms : choice.decay) {
        for (int k = 0; k < max_order; ++k) terms[k] = terms[1] > 0 || k == 0 ? std::exp2(-k) : 0;
      }
      choice.threshold = std::exp2(1 - *goal_.request.settings.order);
    }
    const auto converges = [&](const auto& terms) {
      return terms[max_order - 2] < choice.threshold;
    };
    if (known->scale < HUGE_VAL && std::all_of(choice.decay.begin(), choice.decay.end(), converges))
      choice.nodes = count_nodes(choice.decay, choice.threshold, most_nodes);
    return choice;
  }

  bool interpolates(int index, Role role, int level, int nodes) const {
    return nodes <= most_nodes && box(index).level == level &&
           5 * box(index).counts[role] > 6 * std::int64_t{nodes};
  }

  double cost_of(const std::vector<Pair>& pairs, int level, int nodes) const {
    std::vector<bool> passed[2] = {std::vector<bool>(tree_.boxes.size()),
                                   std::vector<bool>(tree_.boxes.size())};
    double cost = 0;
    const auto size_of = [&](int index, Role role) {
      const auto count = static_cast<double>(box(index).counts[role]);
      if (!interpolates(index, role, level, nodes)) return count;
      if (!passed[mirrored_ ? 0 : role][index])
        cost += (mirrored_ ? 2 : 1) * goal_.request.prices.sparse_term * (nodes + 30) * count;
      passed[mirrored_ ? 0 : role][index] = true;
      return static_cast<double>(nodes);
    };
    for (const auto [a, b] : pairs) {
      const double values = (size_of(a, target) + 4) * (size_of(b, source) + 4);
      cost += (mirrored_ && a == b ? 0.5 : 1) * goal_.value_cost * values +
              goal_.request.prices.sparse_pair;
    }
    return cost;
  }

  std::pair<int, double> cheapest_depth() {
    const auto points = static_cast<double>(problem_.sources.total() + problem_.targets.total());
    std::pair<int, double> best{0, HUGE_VAL};
    double above = 0;
    choices_.clear();
    for (int level = 0; level < count_of(levels_) || add_level(); ++level) {
      choices_.push_back(choose_grid(level));
      above += cost_of(levels_[level].far, level, choices_[level].nodes);
      const double cost = above + cost_of(levels_[level].near, level,
                                          smooth_ ? choices_[level].nodes : most_nodes + 1);
      // Any level below the root sorts the points, and gathers them in each pass.
      if (cost + (level > 0 ? sorting_cost * points : 0) < 0.97 * best.second) best = {level, cost};
      const bool is_crowded = tree_.level_boxes[level].size() > 64;
      const bool has_turned = smooth_ && choices_[level].nodes < 1000 && cost > 4 * best.second;
      if (best.second < negligible_cost * points || above > best.second || has_turned ||
          entry_error_ == 0 || (is_crowded && level > best.first + 3 * problem_.dimension())) {
        break;
      }
    }
    return best;
  }

  ClusterProduct assemble(int last, double cost) const {
    SideBuilder sources(problem_, tree_, source, last);
    SideBuilder others(problem_, tree_, target, last);
    SideBuilder& targets = problem_.one_set ? sources : others;
    CellPairs pairs;
    Report report;
    const auto add = [&](const std::vector<Pair>& boxes, int level, int nodes) {
      std::shared_ptr<const SparseGrid> grid;
      const auto grid_of = [&](int index, Role role) -> std::shared_ptr<const SparseGrid> {
        if (!interpolates(index, role, level, nodes)) return nullptr;
        if (!grid)
          grid = std::make_shared<SparseGrid>(choices_[level].decay, choices_[level].threshold);
        return grid;
      };
      for (const auto [a, b] : boxes) {
        const auto row_grid = grid_of(a, target);
        const auto column_grid = grid_of(b, source);
        for (const int row : targets.cells_of(a, row_grid)) {
          for (const int column : sources.cells_of(b, column_grid))
            (row_grid || column_grid ? pairs.far : pairs.near).push_back({row, column});
        }
      }
      if (!grid) return;
      report.order = 0;
      for (int d = 0; d < grid->dimension(); ++d)
        report.order = std::max(report.order, grid->order(d));
      report.top_order = std::max(report.top_order, report.order);
      report.largest_rank = std::max(report.largest_rank, grid->size());
    };
    for (int level = 0; level <= last; ++level)
      add(levels_[level].far, level, choices_[level].nodes);
    add(levels_[last].near, last, smooth_ ? choices_[last].nodes : most_nodes + 1);
    report.smooth_level = smooth_ ? last : -1;
    report.leaf_size = tree_.leaf_size;
    report.levels = last + 1;
    report.boxes = report.most_boxes_held = tree_.level_boxes[last].end;
    const ClusterSide columns = sources.finish();
    return {cluster_product(problem_.comm, problem_.kernel, problem_.mirror(), goal_.accuracy,
                            problem_.one_set ? columns : targets.finish(), columns, pairs),
            cost, report};
  }

  const ClusterGoal& goal_;
  const Problem& problem_;
  bool mirrored_;
  bool smooth_;
  double pair_count_;
  BoxTree tree_;
  /// The lists, for this reach of the kernel.
  std::vector<Level> levels_;
  double reach_ = 0;
  /// For the present attempt.
  double entry_error_ = 0;
  std::vector<Choice> choices_;
};

ClusterBuilder start_f3m(const ClusterGoal& goal) {
  return [builder = std::make_shared<F3m>(goal)](double error) { return builder->build(error); };
}

void check(const Request& request) {
  if (request.settings.method != Method::f3m) return;
  if (!request.problem.shape().is_scalar()) request.refuse("needs a scalar kernel");
  if (request.problem.dimension() > max_dimension)
    request.refuse(
        text("works in 1 to ", max_dimension, " dimensions, not ", request.problem.dimension()));
}

Approaches offer(const Request& request, double bar) {
  const Problem& problem = request.problem;
  const double points = problem.mean_point_count();
  const bool has_grids = problem.dimension() <= max_tree_dimension;
  // Sparse grids magnify the errors of their nodes' values, so those have full accuracy.
  const ClusterGoal goal(request, Method::f3m, detail::Accuracy::full,
                         has_grids ? least_grid_cost * points : bar);
  const bool competes =
      has_grids
          ? is_left_open(request.settings) && problem.kernel.traits.smooth && points >= many_points
          : request.settings.method == Method::automatic && problem.dimension() <= max_dimension &&
                may_leave_points(problem.kernel.traits) &&
                goal.least_setup_cost() <= goal.setup_budget;
  if (request.settings.method != Method::f3m && !(competes && problem.shape().is_scalar()))
    return {};
  return cluster_approach(goal, start_f3m, true);
}

}  // namespace
}  // namespace farfield::f3m

const farfield::MethodFamily farfield::f3m_family{f3m::check, f3m::offer};
