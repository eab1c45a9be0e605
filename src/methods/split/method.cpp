// The method `split`: its first guess, its check, and its steps to the goal.
#include "methods/method.hpp"

#include <numeric>

#include "base/fail.hpp"
#include "distributed/domain.hpp"
#include "methods/grids/cost.hpp"
#include "methods/grids/recipes.hpp"
#include "methods/split/design.hpp"
#include "methods/split/product.hpp"
#include "problem/row_check.hpp"

namespace farfield::split {
namespace {

constexpr int most_designs = 8;
/// If the method is asked for and no design reaches an aim, the aim rises in steps of this factor.
constexpr double aim_step = 4;

/// What all attempts on one problem share.
class Workspace {
 public:
  Workspace(const Request& asked, int rows) : request(asked), designer(asked), rows_(rows) {}

  /// The tree that it is drawn with goes on to the next method.
  const RowCheck& check() {
    if (check_) return *check_;
    const Problem& problem = request.problem;
    const Root root = candidate_roots(problem.bounds(), problem.aspect).front();
    request.geometry = DomainBuilder(problem.comm, problem.targets, problem.sources,
                                     problem.one_set, std::move(request.geometry))
                           .build(root, {sampling_leaf_size, INT_MAX, true});
    return check_.emplace(
        check_on_sample(problem, request.geometry->tree, rows_, request.settings.seed));
  }

  const Request& request;
  Designer designer;

 private:
  int rows_;
  std::optional<RowCheck> check_;
};

void describe_patch(const Patch& patch, int level, Report& report) {
  report.order = level == 1 ? patch.order : std::min(report.order, patch.order);
  report.top_order = std::max(report.top_order, patch.order);
  report.levels = std::max(report.levels, level);
  report.boxes += std::llround(lattice::product_of(patch.counts));
  for (const Patch& child : patch.children) describe_patch(child, level + 1, report);
}

/// A plan, and what it was made for.
struct KeptPlan {
  Patch patch;
  std::vector<double> length_scales;
  /// Each rank has its own share of the spectra.
  std::pair<int, int> rank_and_size;

  AttemptPointer operator()(const Request& request) const;
};

class SplitAttempt : public MatrixAttempt {
 public:
  SplitAttempt(std::shared_ptr<Workspace> workspace, Design design)
      : workspace_(std::move(workspace)), patch_(std::move(design.patch)) {
    cost = design.cost;
    setup_cost = design.setup_cost;
    must_pass = workspace_->request.settings.method != Method::split;
  }

  // The first rank has the sampled rows.
  double check() override {
    const Problem& problem = workspace_->request.problem;
    const RowCheck& check = workspace_->check();
    const PointSet& rows = check.sample().points;
    const int own = problem.comm.rank() == 0 ? rows.count : 0;
    std::vector<int> places(rows.count, -1);
    std::iota(places.begin(), places.begin() + own, 0);
    const auto product = make_product(problem, patch_, {rows.host, own}, check.sources(), false);
    return check.measure(*product, own, places, 1, workspace_->request.goal());
  }

  Planned finish() override {
    const Request& request = workspace_->request;
    const Problem& problem = request.problem;
    Report report;
    report.method = Method::split;
    report.frobenius_norm = workspace_->check().norms().normal;
    describe_patch(patch_, 1, report);
    request.geometry.reset();
    workspace_.reset();
    auto product = make_product(problem, patch_, problem.targets, problem.sources, problem.one_set);
    const KeptPlan kept{
        std::move(patch_), problem.aspect, {problem.comm.rank(), problem.comm.size()}};
    return {std::move(product), report, {std::make_shared<Plan>(Plan{cost, kept}), nullptr}};
  }

 private:
  std::shared_ptr<Workspace> workspace_;
  Patch patch_;
};

AttemptPointer attempt_for(std::shared_ptr<Workspace> workspace, Design design) {
  if (design.cost == HUGE_VAL) return nullptr;
  return std::make_unique<SplitAttempt>(std::move(workspace), std::move(design));
}

AttemptPointer KeptPlan::operator()(const Request& request) const {
  const Communicator& comm = request.problem.comm;
  const std::optional<double> stretch = request.problem.stretch_from(length_scales);
  if (comm.any(!stretch || rank_and_size != std::pair(comm.rank(), comm.size()))) return nullptr;
  const auto workspace = std::make_shared<Workspace>(request, rows_when_kept);
  return attempt_for(workspace, workspace->designer.adapt(patch, *stretch));
}

/// Corrects the model of the error by what the check measures.
class SplitApproach : public Approach {
 public:
  explicit SplitApproach(const Request& request)
      : request_(request),
        workspace_(std::make_shared<Workspace>(request, sample_size)),
        aim_(request.goal()),
        caution_(request.linear_accuracy() == detail::Accuracy::mixed ||
                         request.settings.precision == Precision::single
                     ? Caution::float_values
                     : Caution::double_values) {}

  /// Before the check's norms are known. Its price is more likely too high than too low.
  double rough_price() {
    Designer& designer = workspace_->designer;
    return designer.price_of(
        designer.design(aim_ * designer.survey().rough_frobenius_norm(), caution_));
  }

  AttemptPointer propose() override {
    // No grid gives a matrix of zeros to a relative error, so that gets the exact sum.
    if (workspace_->check().norms().normal == 0) return nullptr;
    AttemptPointer attempt = next();
    while (!attempt && request_.settings.method == Method::split && aim_ < 1) {
      aim_ *= aim_step;
      attempt = next();
    }
    if (!attempt && request_.settings.method == Method::split)
      request_.refuse("finds no grid that serves this kernel on these points");
    return attempt;
  }

  AttemptPointer tighten(double error, bool stalled) override {
    // A small step may well gain little.
    const bool is_stuck = stalled && error > 2 * request_.goal();
    if (++designs_ > most_designs ||
        (is_stuck &&
         (caution_ == Caution::coarse_grid || request_.settings.precision == Precision::single)))
      return nullptr;
    if (is_stuck) {
      caution_ = caution_ == Caution::float_values ? Caution::double_values : Caution::coarse_grid;
      aim_ = request_.goal() / aim_step;
    } else {
      aim_ *= std::max(grading_aim * request_.goal() / error, 1 / aim_step);
    }
    AttemptPointer attempt = next();
    return attempt || is_stuck ? std::move(attempt) : tighten(error, true);
  }

  AttemptPointer loosen(double error) override {
    if (designs_ > 1 || error > request_.goal() / aim_step) return nullptr;
    aim_ *= std::min(grading_aim * request_.goal() / error, aim_step);
    return next();
  }

 private:
  AttemptPointer next() {
    const double norm = workspace_->check().norms().normal;
    return attempt_for(workspace_, workspace_->designer.design(aim_ * norm, caution_));
  }

  const Request& request_;
  std::shared_ptr<Workspace> workspace_;
  double aim_;
  Caution caution_;
  int designs_ = 1;
};

void check(const Request& request) {
  if (request.settings.method != Method::split) return;
  const int dimension = request.problem.dimension();
  const int order = request.settings.order.value_or(least_order);
  if (!request.problem.kernel.radial) request.refuse("needs a scalar kernel of the distance");
  if (dimension > max_tree_dimension)
    request.refuse(text("works in 1 to ", max_tree_dimension, " dimensions, not ", dimension));
  if (order < least_order || order > most_order || order % 2 == 1)
    request.refuse(
        text("takes an even order from ", least_order, " to ", most_order, ", not ", order));
  if (request.settings.leaf_size) request.refuse("has no leaves");
}

/// What the tree's first guess may come to.
double price_on_tree(const Request& request) {
  const Problem& problem = request.problem;
  const auto recipes =
      grids::first_recipes(request, candidate_roots(problem.bounds(), problem.aspect));
  return grids::cost_without_tree(request, recipes.front(), usual_tree_gain);
}

// Without a profile the short part is slow, and on a line the tree is faster. The ranks divide one
// axis alone, so with thin slabs they would mostly send each other their borders.
bool may_win(const Request& request) {
  const Problem& problem = request.problem;
  const int dimension = problem.dimension();
  const double points = problem.mean_point_count();
  return is_left_open(request.settings) && problem.kernel.radial && problem.kernel.profile &&
         dimension > 1 && dimension <= max_tree_dimension && points >= least_points_to_split &&
         std::pow(points, 1.0 / dimension) >= least_slab_width * problem.comm.size();
}

Approaches offer(const Request& request, double bar) {
  const Problem& problem = request.problem;
  const bool is_named = request.settings.method == Method::split;
  const double least_cost =
      problem.mean_point_count() * (request.prices.split_point + request.prices.short_point +
                                    setup_price::split_point / request.products()) +
      setup_price::grids / request.products();
  if (!is_named && !(may_win(request) && least_cost < bar)) return {};
  auto approach = std::make_unique<SplitApproach>(request);
  // A smooth kernel needs no near field on the tree either.
  approach->waits = !is_named && problem.kernel.traits.smooth;
  approach->least_cost = least_cost;
  if (!is_named && !approach->waits) {
    const double price = approach->rough_price();
    approach->waits = price > price_on_tree(request);
    if (price < HUGE_VAL) approach->least_cost = std::max(least_cost, (1 - likely_saving) * price);
  }
  return only(std::move(approach));
}

}  // namespace
}  // namespace farfield::split

const farfield::MethodFamily farfield::split_family{split::check, split::offer};
