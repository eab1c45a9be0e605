#include "dislocations/search.hpp"

#include <numeric>

#include "base/stopwatch.hpp"
#include "dislocations/fast.hpp"
#include "dislocations/near.hpp"
#include "dislocations/pieces.hpp"
#include "plan/search.hpp"
#include "problem/product_error.hpp"

namespace farfield::dislocations {

struct SumPlan {
  int order;
  /// Of the quadrature.
  double error;
  /// These three are set by the first tree.
  double half_length = 0;
  Root root = {};
  double cost = 0;
};

namespace {

/// The error of the quadrature that counts as exact, over the tolerance.
constexpr double exact_share = 1e-3;
/// A segment's neighbours make most of its forces and energy, so its far field may err this much
/// more.
constexpr double far_field_slack = 100;
constexpr int longest_step_up = 4;

int orders_to_gain(double factor) {
  return static_cast<int>(std::ceil(std::log(std::min(factor, 1e12)) / std::log(dislocation_gain)));
}

/// What all attempts at one sum share.
struct Job {
  const Task& task;
  const Settings& settings;
  StressScheme scheme;
  /// Of the direct sum's quadrature. Most sources are about a tenth of the network away, or more.
  double room = std::max(7.0, 0.1 * task.extent / longest_half_length(task));
  double setup_seconds = 0;

  double goal() const { return settings.tolerance / check_safety; }

  /// Against direct sums with whole segments and a much finer quadrature, on that many targets. For
  /// the energy, it is a bound on the error of the total.
  double error_of(const std::vector<double>& rows, int targets) {
    const Stopwatch watch;
    const int width = width_of(task.quantity);
    const auto exact_rows = [&](const std::vector<int>& own) {
      std::vector<double> sums =
          sum_all_pairs(task, Quadrature(room, exact_share * settings.tolerance),
                        gather_points(task.comm, task.targets, own), task.sources);
      task.comm.reduce(sums, MPI_SUM);
      const auto first = sums.begin() + width * task.comm.offsets(count_of(own))[task.comm.rank()];
      return std::vector<double>(first, first + width * count_of(own));
    };
    detail::Input column = columns_at(rows.data(), count_of(rows), 1);
    column.on_device = false;
    ColumnError error =
        sample_errors(task.comm, column, width, targets, settings.seed, exact_rows)[0];
    if (task.quantity == Quantity::energy) {
      const auto total = static_cast<double>(std::accumulate(rows.begin(), rows.end(), 0.0L));
      error.norm = std::abs(task.comm.reduced(total, MPI_SUM)) /
                   std::sqrt(static_cast<double>(task.targets.total()));
    }
    setup_seconds += watch.seconds();
    return task.comm.reduced(std::isnan(error.relative()) ? HUGE_VAL : error.relative(), MPI_MAX);
  }
};

/// Its check is the whole sum.
class SumAttempt : public Attempt {
 public:
  SumAttempt(Job& job, const SumPlan& wanted) : plan(wanted), job_(job), is_kept_(wanted.cost > 0) {
    const Stopwatch watch;
    grids::Recipe recipe{Method::uniform, grids::TransferKind::fourier, plan.order,
                         job.settings.leaf_size};
    recipe.single_orders = grids::single_orders_for(plan.error);
    layout_ = is_kept_
                  ? build_piece_tree(job.task, recipe, plan.error, plan.half_length, &plan.root)
                  : build_piece_tree(job.task, recipe, plan.error);
    cost = layout_.cost;
    if (!is_kept_)
      plan = {plan.order, plan.error, layout_.half_length, layout_.domain->tree.root, cost};
    job.setup_seconds += watch.seconds();
  }

  double check() override {
    const Task& task = job_.task;
    // From the middle of a piece to the nearest that does not act on it directly.
    const double room = 2 / layout_.overhang(task.comm) - 1;
    const double core_share = task.medium.core_radius / ((room - 1) * layout_.half_length);
    const FarSettings far{plan.order, grids::single_orders_for(plan.error), job_.scheme,
                          core_share * core_share < plan.error};
    result.values =
        sum_on_tree(task, layout_, Quadrature(room, plan.error), far, job_.settings.monitor);
    result.report.method = Method::uniform;
    result.report.order = result.report.top_order = plan.order;
    result.report.single_precision = plan.order <= far.single_orders;
    result.report.plan_was_kept = is_kept_;
    describe_tree(task.comm, layout_.domain->tree, result.report);
    return job_.error_of(result.values, is_kept_ ? checked_targets / 4 : checked_targets);
  }

  SumPlan plan;
  Result result;

 private:
  Job& job_;
  bool is_kept_;
  PieceTree layout_;
};

class SumApproach : public Approach {
 public:
  explicit SumApproach(Job& job) : job_(job), next_{0, job.settings.tolerance} {
    const double slack = job.task.one_set() ? far_field_slack : 1;
    next_.order = job.settings.order.value_or(
        std::clamp(orders_to_gain(1 / slack / job.goal()), 3, max_order));
    first_ = std::make_unique<SumAttempt>(job_, next_);
    usual_cost = first_->cost;
  }

  AttemptPointer propose() override { return std::move(first_); }

  AttemptPointer tighten(double error, bool stalled) override {
    if (job_.settings.order || next_.order == max_order ||
        (stalled && next_.order > last_promising_order))
      return nullptr;
    next_.order = std::min(
        max_order,
        next_.order + std::min(longest_step_up, orders_to_gain(1.2 * error / job_.goal())));
    next_.error /= stalled ? 100 : 3;
    return std::make_unique<SumAttempt>(job_, next_);
  }

 private:
  Job& job_;
  SumPlan next_;
  AttemptPointer first_;
};

/// Each rank takes its own targets, and all the segments. If the sum `is_long`, it first tries a
/// coarser quadrature.
Result sum_directly(Job& job, bool is_long) {
  const Task& task = job.task;
  require_memory_on_each_rank(32.0 * field_count * static_cast<double>(task.sources.total()),
                              "the direct sum over the segments");
  std::vector<int> own(task.sources.count);
  std::iota(own.begin(), own.end(), 0);
  const PointSet sources = gather_points(task.comm, task.sources, own);
  const auto sum = [&](double error) {
    return Result{sum_all_pairs(task, Quadrature(job.room, error), task.targets, sources,
                                job.settings.monitor),
                  {}};
  };
  if (task.one_set() && is_long) {
    Result result = sum(job.settings.tolerance);
    const double error = job.error_of(result.values, checked_targets);
    result.report.estimated_error = check_margin * error;
    if (error <= job.goal()) return result;
  }
  return sum(exact_share * job.settings.tolerance);
}

Result sum(Job& job, std::shared_ptr<const SumPlan>& plan) {
  const Settings& settings = job.settings;
  const double direct =
      direct_cost(job.task, GaussRule::within(job.room, settings.tolerance).count);
  const bool is_long = direct >= setup_price::dislocations;
  const std::shared_ptr<const SumPlan> earlier = std::move(plan);
  if (settings.method == Method::direct || (is_left_open(settings) && !is_long))
    return sum_directly(job, is_long);
  const SearchRules rules{job.goal(), 1, is_left_open(settings) ? direct : HUGE_VAL,
                          affordable_dislocation_cost};
  const auto offer = [&](double /*bar*/) {
    Approaches approaches;
    approaches.push_back(std::make_unique<SumApproach>(job));
    return approaches;
  };
  AttemptPointer best =
      earlier ? confirm(rules, std::make_unique<SumAttempt>(job, *earlier), earlier->cost)
              : nullptr;
  if (!best) best = search(rules, {offer});
  if (!best) return sum_directly(job, is_long);
  auto& chosen = static_cast<SumAttempt&>(*best);
  plan = std::make_shared<SumPlan>(chosen.plan);
  chosen.result.report.estimated_error = check_margin * chosen.error;
  return std::move(chosen.result);
}

}  // namespace

Result evaluate(const Task& task, const Settings& settings, StressScheme scheme,
                std::shared_ptr<const SumPlan>& plan) {
  Result result{std::vector<double>(std::size_t(width_of(task.quantity)) * task.targets.count), {}};
  if (task.sources.total() > 0 && task.targets.total() > 0) {
    Job job{task, settings, scheme};
    result = sum(job, plan);
    result.report.setup_seconds = job.setup_seconds;
    result.report.tolerance_met = result.report.estimated_error <= settings.tolerance;
  }
  result.report.ranks = task.comm.size();
  return result;
}

}  // namespace farfield::dislocations
