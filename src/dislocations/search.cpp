#include "dislocations/search.hpp"

#include <numeric>

#include "base/stopwatch.hpp"
#include "dislocations/check.hpp"
#include "dislocations/fast.hpp"
#include "dislocations/near.hpp"
#include "dislocations/pieces.hpp"
#include "engine/interpolation/nodes.hpp"
#include "problem/row_check.hpp"

namespace farfield::dislocations {
namespace {

/// What one more node a dimension divides the error by, about.
constexpr double gain_per_order = 4;
/// Trees, operators and the check take this long at any size, in the units of plan/cost.hpp.
constexpr double least_fast_cost = 4e9;
/// To keep the tolerance, the direct sum may cost this many times the last tree, or about a minute.
constexpr double affordable_factor = 30;
constexpr double affordable_cost = 2.5e12;
/// The error of the quadrature that counts as exact, over the tolerance.
constexpr double exact_share = 1e-3;

int orders_to_gain(double factor) {
  return static_cast<int>(std::ceil(std::log(std::min(factor, 1e12)) / std::log(gain_per_order)));
}

class Search {
 public:
  Search(const Task& task, const Settings& settings, StressScheme scheme)
      : task_(task),
        settings_(settings),
        scheme_(scheme),
        goal_(settings.tolerance / check_safety),
        // Most sources are about a tenth of the network away, or more.
        room_(std::max(7.0, 0.1 * task.extent / longest_half_length(task))),
        direct_cost_(direct_cost(task, GaussRule::within(room_, settings.tolerance).count)) {}

  Result run() {
    const bool must_be_fast =
        settings_.method == Method::uniform || settings_.order || settings_.leaf_size;
    if (settings_.method == Method::direct || (!must_be_fast && direct_cost_ < least_fast_cost))
      return sum_directly();
    std::optional<Result> best;
    double cost = 0;
    double error = settings_.tolerance;  // of the quadrature
    for (int order = settings_.order.value_or(first_order());;) {
      Recipe recipe{Method::uniform, TransferKind::fourier, order, settings_.leaf_size};
      recipe.single_orders = single_orders_for(error);
      const Stopwatch watch;
      const PieceTree layout = build_piece_tree(task_, recipe, error);
      setup_seconds_ += watch.seconds();
      cost = layout.cost;
      if (!must_be_fast && cost > direct_cost_) break;
      Result next = sum_fast(layout, recipe, error);
      const double reached = next.report.estimated_error / check_margin;
      const bool stalled = best && next.report.estimated_error > 0.7 * best->report.estimated_error;
      if (!best || next.report.estimated_error < best->report.estimated_error)
        best = std::move(next);
      if (reached <= goal_) return std::move(*best);
      if (settings_.order || order == max_order || (stalled && order > 10)) break;
      order = std::min(max_order, order + std::min(4, orders_to_gain(1.2 * reached / goal_)));
      error /= stalled ? 100 : 3;
    }
    const bool affordable = direct_cost_ <= std::max(affordable_cost, affordable_factor * cost);
    if (!best || (!must_be_fast && affordable && !best->report.tolerance_met))
      return sum_directly();
    return std::move(*best);
  }

  double setup_seconds() const { return setup_seconds_; }

 private:
  /// A segment's neighbours make most of its forces and energy, so the far field may err more.
  int first_order() const {
    const double share = task_.one_set() ? 1e-2 : 1;
    return std::clamp(orders_to_gain(share / goal_), 3, max_order);
  }

  Result checked(std::vector<double> values, Report report) {
    const Stopwatch watch;
    if (!check_)
      check_.emplace(task_, values, Quadrature(room_, exact_share * settings_.tolerance),
                     settings_.seed);
    report.estimated_error = check_margin * check_->relative_error(values);
    report.tolerance_met = report.estimated_error <= settings_.tolerance;
    setup_seconds_ += watch.seconds();
    return {std::move(values), report};
  }

  Result sum_fast(const PieceTree& layout, const Recipe& recipe, double error) {
    const Communicator& comm = task_.comm;
    const double overhang = layout.overhang(comm);
    // From the middle of a piece to the nearest that does not act on it directly.
    const double room = 2 / overhang - 1;
    const double core_share = task_.medium.core_radius / ((room - 1) * layout.half_length);
    const FarSettings far{recipe.order, recipe.single_orders, scheme_,
                          core_share * core_share < error};
    Report report;
    report.method = Method::uniform;
    report.order = report.top_order = recipe.order;
    report.single_precision = recipe.order <= recipe.single_orders;
    describe_tree(comm, layout.domain.tree, report);
    return checked(sum_on_tree(task_, layout, Quadrature(room, error), far, settings_.monitor),
                   report);
  }

  /// Each rank takes its own targets, and all the segments.
  Result sum_directly() {
    require_memory_on_each_rank(32.0 * field_count * static_cast<double>(task_.sources.total()),
                                "the direct sum over the segments");
    std::vector<int> own(task_.sources.count);
    std::iota(own.begin(), own.end(), 0);
    const PointSet sources = gather_points(task_.comm, task_.sources, own);
    const auto sum = [&](double error) {
      return sum_all_pairs(task_, Quadrature(room_, error), task_.targets, sources,
                           settings_.monitor);
    };
    if (task_.one_set() && direct_cost_ > least_fast_cost) {
      Result result = checked(sum(settings_.tolerance), {});
      if (result.report.estimated_error <= check_margin * goal_) return result;
    }
    return {sum(exact_share * settings_.tolerance), {}};
  }

  const Task& task_;
  const Settings& settings_;
  StressScheme scheme_;
  double goal_;
  /// Of the direct sum's quadrature.
  double room_;
  double direct_cost_;
  std::optional<SampleCheck> check_;
  double setup_seconds_ = 0;
};

}  // namespace

Result evaluate(const Task& task, const Settings& settings, StressScheme scheme) {
  Result result{std::vector<double>(std::size_t(width_of(task.quantity)) * task.targets.count), {}};
  if (task.sources.total() > 0 && task.targets.total() > 0) {
    Search search(task, settings, scheme);
    result = search.run();
    result.report.setup_seconds = search.setup_seconds();
  }
  result.report.ranks = task.comm.size();
  return result;
}

}  // namespace farfield::dislocations
