#include "plan/clusters.hpp"

#include <cmath>

#include "methods/f3m/method.hpp"
#include "methods/skeleton/method.hpp"
#include "plan/cost.hpp"

namespace farfield {
namespace {

/// Unless the user says how many products will follow, set-up may cost this many of the rival's.
constexpr double unspoken_budget = 4;
/// A method must be this much cheaper to be worth its set-up and its memory.
constexpr double least_gain = 1.3;
/// What set-up takes at any size.
constexpr double fixed_setup_cost = 3e8;
constexpr int most_attempts = 6;

class ClusterSearch {
 public:
  ClusterSearch(const Problem& problem, const Settings& settings)
      : problem_(problem), settings_(settings), goal_(settings.tolerance / check_safety) {}

  Attempt run(Method method, double rival_cost) {
    const bool is_forced = settings_.method == method;
    // Sparse grids magnify the errors of their nodes' values.
    const detail::Accuracy accuracy = method == Method::skeleton && settings_.tolerance >= 1e-6
                                          ? detail::Accuracy::reduced
                                          : detail::Accuracy::full;
    const double products = settings_.products ? *settings_.products / 2.0 : unspoken_budget;
    const ClusterGoal goal{problem_,
                           settings_,
                           accuracy,
                           value_cost(problem_, accuracy, problem_.mirror() != 0),
                           is_forced ? HUGE_VAL : rival_cost / least_gain,
                           is_forced ? HUGE_VAL : products * rival_cost};
    const double least_setup = 2 * goal.value_cost * sample_size_for(problem_.sources.total()) *
                                   static_cast<double>(problem_.sources.total()) +
                               fixed_setup_cost +
                               (method == Method::f3m ? 0 : skeleton::least_setup_cost(goal));
    // Any plan in up to three dimensions has the exact rows to pay for.
    if (least_setup > goal.setup_budget && (method != Method::f3m || problem_.dimension() > 3))
      return {};
    if (!check_)
      check_.emplace(problem_,
                     draw_sample(problem_.comm, problem_.targets, problem_.aspect,
                                 sample_size_for(problem_.sources.total()), settings_.seed),
                     settings_.seed);
    Attempt best = tighten(
        *(method == Method::f3m ? f3m::make_method(goal) : skeleton::make_method(goal)), method);
    if (!best.product || (!is_forced && best.report.estimated_error > goal_)) return {};
    best.report.method = method;
    best.report.frobenius_norm = check_->norms().normal;
    best.report.estimated_error *= check_margin;
    best.report.tolerance_met = best.report.estimated_error <= settings_.tolerance;
    return best;
  }

 private:
  /// Constant weights add a cluster's errors up, where random ones let them cancel. That matters
  /// where the Frobenius norm is that of a few close pairs.
  double first_aim() const {
    const ProductNorms& norms = check_->norms();
    const double per_source =
        norms.constant / std::sqrt(static_cast<double>(problem_.sources.total()));
    const double aim = goal_ * std::min(norms.normal, std::max(4 * per_source, norms.normal / 30));
    return std::exp2(std::floor(2 * std::log2(aim)) / 2);  // which any number of ranks arrives at
  }

  /// The aim moves by what the check measures. Its last resort is the exact sum.
  Attempt tighten(ClusterMethod& method, Method kind) {
    // A sparse grid is quick to build, so one that is far too fine is worth building again.
    bool may_loosen = kind == Method::f3m;
    double aim = first_aim();
    Attempt passed;
    for (int attempt = 1;; ++attempt) {
      if (attempt >= most_attempts || !std::isfinite(aim)) aim = 0;
      Attempt next = method.build(aim);
      if (!next.product || (passed.product && next.cost > 0.85 * passed.cost)) return passed;
      const double error = next.report.estimated_error = measure(*next.product);
      if (settings_.order || aim == 0) return next;
      const bool passes = error <= goal_;
      if (!passes && passed.product) return passed;
      if (passes && (!may_loosen || error > goal_ / 4)) return next;
      if (passes) passed = std::move(next);
      may_loosen = false;
      const double step = std::clamp(std::pow(0.6 * goal_ / error, passes ? 0.9 : 1.3), 1e-3, 30.0);
      aim *= std::exp2(std::floor(2 * std::log2(step)) / 2);
    }
  }

  /// By whole products, in place, with as many vectors at once as take little memory.
  double measure(Product& product) const {
    const Sample& sample = check_->sample();
    const int sources = problem_.sources.count;
    const int rows = std::max(sources, problem_.targets.count);
    const int width = runs_on_host && !problem_.comm.any(rows > 4'000'000) ? check_vectors : 1;
    const auto values =
        uninitialized<double>("farfield::check::vectors", std::size_t(rows) * width);
    const auto host = Kokkos::create_mirror_view(values);
    detail::Input weights = columns_at<const double>(values.data(), rows, width);
    detail::Output result = columns_at(values.data(), rows, width);
    weights.rows = sources;
    result.rows = problem_.targets.count;
    product.reserve(width);
    std::vector<double> sums(std::size_t{check_vectors} * sample.points.count);
    for (int first = 0; first < check_vectors; first += width) {
      for (int c = 0; c < width; ++c)
        check_->fill_weights(first + c, 0, sources, host.data() + c * rows);
      Kokkos::deep_copy(values, host);
      problem_.comm.checkpoint();
      product.apply(Space(), weights, result, {});
      Kokkos::deep_copy(host, values);
      for (int k = 0; k < width * sample.points.count; ++k) {
        const std::int64_t row =
            sample.rows[k % sample.points.count] - problem_.targets.offsets[problem_.comm.rank()];
        if (row >= 0 && row < result.rows)
          sums[first * sample.points.count + k] = host(k / sample.points.count * rows + row);
      }
    }
    problem_.comm.reduce(sums, MPI_SUM);
    return check_->error_of(sums);
  }

  const Problem& problem_;
  const Settings& settings_;
  double goal_;
  std::optional<RowCheck> check_;
};

}  // namespace

Attempt search_clusters(const Problem& problem, const Settings& settings,
                        const std::vector<Method>& methods, double rival_cost) {
  ClusterSearch search(problem, settings);
  Attempt best;
  for (const Method method : methods) {
    // Skeletons might multiply faster still, but take many products to pay for.
    if (best.cost < rival_cost / 10 && !settings.products) break;
    Attempt next = search.run(method, std::min(rival_cost, best.cost));
    if (next.product) best = std::move(next);
  }
  return best;
}

}  // namespace farfield
