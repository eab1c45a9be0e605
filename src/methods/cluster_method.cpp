#include "methods/cluster_method.hpp"

#include "problem/row_check.hpp"

namespace farfield {
namespace {

/// The last is the exact sum.
constexpr int most_attempts = 6;
/// With more points than this on a rank, the check takes its vectors one by one, to save memory.
constexpr int most_points_for_blocks = 4'000'000;

using Start = ClusterBuilder (*)(const ClusterGoal&);

/// To a power of √2, which any number of ranks arrives at.
double rounded_down(double value) { return std::exp2(std::floor(2 * std::log2(value)) / 2); }

class ClusterAttempt : public MatrixAttempt {
 public:
  ClusterAttempt(const Request& request, std::shared_ptr<const RowCheck> rows, ClusterProduct built,
                 Plan plan)
      : problem_(request.problem),
        goal_(request.goal()),
        rows_(std::move(rows)),
        built_(std::move(built)),
        plan_(std::move(plan)) {
    cost = plan_.cost;
  }

  double check() override {
    const int count = problem_.targets.count;
    const bool is_large =
        problem_.comm.any(std::max(count, problem_.sources.count) > most_points_for_blocks);
    // Where errors average, the constant vector and one of signs are mostly enough.
    const int width = built_.errors_average ? 2 : check_vectors;
    return rows_->measure_whole(*built_.product, runs_on_host && !is_large ? width : 1,
                                built_.errors_average ? goal_ : 0);
  }

  Planned finish() override {
    built_.report.frobenius_norm = rows_->norms().normal;
    return {std::move(built_.product), built_.report, {std::make_shared<Plan>(plan_), nullptr}};
  }

 private:
  const Problem& problem_;
  double goal_;
  std::shared_ptr<const RowCheck> rows_;
  ClusterProduct built_;
  Plan plan_;
};

class ClusterApproach : public Approach {
 public:
  /// It aims at `factor` times its first guess.
  ClusterApproach(const ClusterGoal& goal, Start start, bool quick, double factor)
      : goal_(goal), start_(start), quick_(quick), factor_(factor) {}

  AttemptPointer propose() override {
    const Problem& problem = goal_.request.problem;
    const std::uint64_t seed = goal_.request.settings.seed;
    builder_ = start_(goal_);
    if (!builder_) return nullptr;
    rows_ = std::make_shared<RowCheck>(problem,
                                       draw_sample(problem.comm, problem.targets, problem.aspect,
                                                   sample_size_for(problem.sources.total()), seed),
                                       SourceSample{problem.sources, {}}, seed);
    return build();
  }

  // The error falls a little more slowly than the aim does, so both steps lean to the safe side.
  AttemptPointer tighten(double error, bool stalled) override {
    if (stalled && goal_.accuracy == detail::Accuracy::mixed)
      goal_.accuracy = detail::Accuracy::reduced;
    return move_aim(error, 1.3);
  }

  AttemptPointer loosen(double error) override {
    if (!quick_ || attempts_ > 1 || error > goal_.request.goal() / 4) return nullptr;
    AttemptPointer attempt = move_aim(error, 0.9);
    if (attempt) attempt->setup_cost = check_vectors * attempt->cost;
    return attempt;
  }

 private:
  /// Constant weights add a cluster's errors up, where random ones let them cancel. That matters
  /// where the Frobenius norm is that of a few close pairs.
  double first_aim() const {
    const ProductNorms& norms = rows_->norms();
    const double per_source =
        norms.constant / std::sqrt(static_cast<double>(goal_.request.problem.sources.total()));
    return rounded_down(goal_.request.goal() *
                        std::min(norms.normal, std::max(4 * per_source, norms.normal / 30)));
  }

  AttemptPointer move_aim(double error, double power) {
    if (goal_.request.settings.order || factor_ == 0) return nullptr;
    factor_ *= rounded_down(
        std::clamp(std::pow(cluster_aim * goal_.request.goal() / error, power), 1e-3, 30.0));
    return build();
  }

  AttemptPointer build() {
    if (++attempts_ == most_attempts || !std::isnormal(factor_ * first_aim())) factor_ = 0;
    ClusterProduct built = builder_(factor_ == 0 ? 0 : factor_ * first_aim());
    if (!built.product) return nullptr;
    built.report.method = goal_.method;
    const auto resume = [method = goal_.method, accuracy = goal_.accuracy, rival = goal_.rival,
                         assumed = goal_.assumes_products, start = start_,
                         factor = factor_](const Request& request) -> AttemptPointer {
      request.is_short_lived = assumed;
      if (assumed) return nullptr;
      return ClusterApproach({request, method, accuracy, rival}, start, false, factor).propose();
    };
    Plan plan{built.cost, resume};
    auto attempt =
        std::make_unique<ClusterAttempt>(goal_.request, rows_, std::move(built), std::move(plan));
    attempt->must_pass = goal_.request.settings.method != goal_.method;
    return attempt;
  }

  ClusterGoal goal_;
  Start start_;
  bool quick_;
  double factor_;
  int attempts_ = 0;
  std::shared_ptr<const RowCheck> rows_;
  ClusterBuilder builder_;
};

}  // namespace

ClusterGoal::ClusterGoal(const Request& asked, Method own, detail::Accuracy sums, double rival_cost)
    : request(asked),
      method(own),
      accuracy(sums),
      value_cost(
          asked.value_cost(sums == detail::Accuracy::mixed ? detail::Accuracy::reduced : sums,
                           asked.problem.mirror() != 0)),
      near_value_cost(asked.value_cost(sums, asked.problem.mirror() != 0)),
      rival(asked.settings.method == own ? HUGE_VAL : rival_cost),
      useless_cost(rival / least_cluster_gain),
      setup_budget(rival *
                   (asked.stated_products() ? asked.products() / 2.0 : default_cluster_setup)) {}

double ClusterGoal::least_setup_cost() const {
  const std::int64_t sources = request.problem.sources.total();
  return 2 * value_cost * sample_size_for(sources) * static_cast<double>(sources) +
         setup_price::clusters;
}

Approaches cluster_approach(const ClusterGoal& goal, Start start, bool quick) {
  return only(std::make_unique<ClusterApproach>(goal, start, quick, 1));
}

}  // namespace farfield
