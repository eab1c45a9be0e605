// The methods `uniform`, `chebyshev` and `smooth`: their guesses, and their steps to the goal.
#include "base/fail.hpp"
#include "methods/grids/attempt.hpp"
#include "methods/grids/cost.hpp"
#include "methods/grids/recipes.hpp"

namespace farfield::grids {
namespace {

constexpr int most_gradings = 3;
/// The most orders that one step goes up, and that the one step down goes from a first guess.
constexpr int longest_step_up = 3;
constexpr int longest_step_down = 2;

int orders_to_gain(double factor) {
  return static_cast<int>(std::log(std::min(factor, 1e9)) / std::log(equispaced_gain));
}

bool is_gradable(const Settings& settings, const Recipe& recipe) {
  return recipe.method == Method::uniform && !recipe.near_only && !settings.order;
}

/// A gradable recipe is first priced on the tightest root alone.
Candidate first_candidate(Workspace& workspace, Recipe recipe) {
  if (!is_gradable(workspace.request.settings, recipe)) return workspace.builder.build(recipe);
  recipe.root = workspace.builder.roots().front();
  Candidate candidate = workspace.builder.build(recipe);
  candidate.recipe.root.reset();
  return candidate;
}

/// Tries an order for each level where it can, and corrects that model by what the check measures.
/// If that leads nowhere, as with a kink in the far field, it raises one order for all levels.
class OrderApproach : public Approach {
 public:
  OrderApproach(std::shared_ptr<Workspace> workspace, const Recipe& recipe)
      : workspace_(std::move(workspace)), request_(workspace_->request), first_(recipe) {}

  AttemptPointer propose() override {
    last_ = priced ? *std::exchange(priced, std::nullopt) : first_candidate(*workspace_, first_);
    if (!is_gradable(request_.settings, first_)) return attempt(last_);
    const ProductNorms& norms = workspace_->check(last_.domain).norms();
    if (!(norms.normal > 0 && norms.constant > 0)) return ungraded();
    grader_.emplace(request_, norms);
    // Where the constant vector takes nearly all of K, one normal w may have a ‖Kw‖ far below the
    // mean. Orders by level would leave no slack for that.
    const double constant_share = std::pow(norms.constant / norms.normal, 2) /
                                  static_cast<double>(request_.problem.sources.total());
    wanted_ = request_.goal() * std::sqrt(std::clamp(4 * (1 - constant_share), 0.16, 1.0));
    AttemptPointer next = graded(grading_aim * wanted_);
    return next ? std::move(next) : ungraded();
  }

  AttemptPointer tighten(double error, bool stalled) override {
    if (last_.grading) {
      AttemptPointer next = gradings_ < most_gradings ? regraded(error) : nullptr;
      return next ? std::move(next) : ungraded();
    }
    const int order = last_.recipe.order;
    const int highest = first_.transfer == TransferKind::factored ? max_top_order : max_order;
    const bool can_rise = order_is_free() && order < highest;
    const bool rising_failed = stalled && last_step_ > 0;
    const std::optional<Recipe> plainer =
        rising_failed || !can_rise ? without_shortcuts() : std::nullopt;
    last_step_ = plainer ? 0
                         : std::min({highest - order, longest_step_up,
                                     1 + orders_to_gain(error / request_.goal())});
    // A long step may go too far.
    spare_orders_ = last_step_ > 1 ? 1 : 0;
    if (plainer) return attempt(workspace_->builder.build(*plainer, last_.domain));
    if (!can_rise || (rising_failed && order > last_promising_order)) return nullptr;
    return with_order(order + last_step_);
  }

  AttemptPointer loosen(double error) override {
    if (last_.grading) return gradings_ == 1 && error <= wanted_ / 3 ? regraded(error) : nullptr;
    if (!order_is_free() || error == 0) return nullptr;
    const int order =
        last_.recipe.order - std::min(spare_orders_, orders_to_gain(request_.goal() / error));
    return order < last_.recipe.order && order >= 2 ? with_order(order) : nullptr;
  }

  /// The first candidate, if it was kept from pricing the guess.
  std::optional<Candidate> priced;

 private:
  bool order_is_free() const { return !request_.settings.order && !first_.near_only; }

  AttemptPointer attempt(Candidate candidate) {
    last_ = candidate;
    last_.lists = {candidate.lists.rule, {}, {}, {}};
    return make_attempt(workspace_, std::move(candidate));
  }

  AttemptPointer ungraded() { return attempt(workspace_->builder.build(first_)); }

  AttemptPointer with_order(int order) {
    Recipe recipe = last_.recipe;
    recipe.order = order;
    return attempt(workspace_->builder.build(recipe, last_.domain));
  }

  AttemptPointer graded(double aim) {
    ++gradings_;
    std::optional<Candidate> next = workspace_->builder.build_graded(last_, *grader_, aim);
    return next ? attempt(std::move(*next)) : nullptr;
  }

  /// The model also guards against an error that the sample missed, so it is trusted somewhat.
  AttemptPointer regraded(double error) {
    const double predicted = last_.grading->error;
    return predicted == 0 ? nullptr
                          : graded(wanted_ * std::min(grading_aim * predicted / error, 4.0));
  }

  /// The recipe without the shortcuts that no order makes up for, if it has any.
  std::optional<Recipe> without_shortcuts() const {
    Recipe recipe = last_.recipe;
    const bool drops = recipe.drops && last_.lists.rule.dropped_level > 1 &&
                       recipe.transfer != TransferKind::factored;
    const bool rounds = recipe.accuracy != detail::Accuracy::full &&
                        request_.settings.precision != Precision::single;
    if (!drops && !rounds) return std::nullopt;
    recipe.drops = recipe.drops && !drops;
    if (rounds) {
      recipe.accuracy = detail::Accuracy::full;
      recipe.single_orders = 0;
    }
    return recipe;
  }

  std::shared_ptr<Workspace> workspace_;
  const Request& request_;
  Recipe first_;
  Candidate last_;
  std::optional<Grader> grader_;
  /// The error that the orders by level are for.
  double wanted_ = 0;
  int gradings_ = 0;
  int last_step_ = 0;
  int spare_orders_ = longest_step_down;
};

/// The last resort. Larger leaves take in what no order resolves, such as a kink at some distance.
class LeafApproach : public Approach {
 public:
  explicit LeafApproach(std::shared_ptr<Workspace> workspace) : workspace_(std::move(workspace)) {}

  AttemptPointer propose() override {
    last_ = workspace_->closest;
    const bool is_needed = last_.leaf_size > 0 && last_.error > workspace_->request.goal();
    return is_needed && last_.recipe.method != Method::smooth ? tighten(last_.error, false)
                                                              : nullptr;
  }

  AttemptPointer tighten(double /*error*/, bool /*stalled*/) override {
    constexpr int growth = 4;
    const Problem& problem = workspace_->request.problem;
    while (last_.leaf_size <
           std::min<std::int64_t>(std::max(problem.targets.total(), problem.sources.total()),
                                  INT_MAX / growth)) {
      last_.recipe.leaf_size = last_.leaf_size *= growth;
      Candidate next = workspace_->builder.build(last_.recipe);
      const bool is_same_tree = std::exchange(last_.cost, next.cost) == next.cost;
      if (!is_same_tree) return make_attempt(workspace_, std::move(next));
    }
    return nullptr;
  }

 private:
  std::shared_ptr<Workspace> workspace_;
  Workspace::Closest last_;
};

bool is_named(Method method) {
  return method == Method::uniform || method == Method::chebyshev || method == Method::smooth;
}

/// The cheapest first. Only that one keeps its tree.
Approaches priced_guesses(const std::shared_ptr<Workspace>& workspace, double bar) {
  const Request& request = workspace->request;
  std::vector<Recipe> recipes = first_recipes(request, workspace->builder.roots());
  std::stable_partition(recipes.begin(), recipes.end(),
                        [](const Recipe& recipe) { return recipe.method == Method::smooth; });
  Approaches guesses;
  OrderApproach* cheapest = nullptr;
  for (const Recipe& recipe : recipes) {
    auto guess = std::make_unique<OrderApproach>(workspace, recipe);
    // A guess that is far behind is not worth a tree yet. In three dimensions, chebyshev mostly is.
    const bool is_last =
        recipe.transfer == TransferKind::compressed && request.problem.dimension() == 3;
    guess->usual_cost = guess->least_cost =
        cost_without_tree(request, recipe, is_last ? 1 : uneven_gain * grading_gain);
    if (recipe.method == Method::smooth || recipe.near_only ||
        guess->least_cost < (cheapest != nullptr ? std::min(bar, cheapest->least_cost) : bar)) {
      guess->priced = first_candidate(*workspace, recipe);
      guess->usual_cost = workspace->builder.price_of(*guess->priced);
      const double saving = is_gradable(request.settings, recipe) ? 1 - 1 / grading_gain : 0;
      guess->least_cost = guess->usual_cost - saving * guess->priced->cost;
    }
    OrderApproach* other = guess.get();
    if (cheapest == nullptr || guess->least_cost < cheapest->least_cost) std::swap(cheapest, other);
    if (other != nullptr) other->priced.reset();
    guesses.push_back(std::move(guess));
  }
  std::stable_sort(guesses.begin(), guesses.end(),
                   [](const auto& a, const auto& b) { return a->least_cost < b->least_cost; });
  return guesses;
}

void check(const Request& request) {
  const Method method = request.settings.method;
  const KernelTraits& traits = request.problem.kernel.traits;
  if (is_named(method) && request.problem.dimension() > max_tree_dimension)
    request.refuse(text("works in 1 to ", max_tree_dimension, " dimensions, not ",
                        request.problem.dimension()));
  if (method == Method::uniform && !traits.translation_invariant)
    request.refuse("needs a kernel that is declared translation-invariant");
  if (method == Method::smooth && !traits.smooth)
    request.refuse("needs a kernel that is declared smooth at the origin");
}

Approaches offer(const Request& request, double bar) {
  const Settings& settings = request.settings;
  const double points = request.problem.mean_point_count();
  const double least_cost = setup_price::grids / request.products() +
                            (points < many_points ? 0 : least_grid_cost * points);
  if ((settings.method != Method::automatic && !is_named(settings.method)) ||
      request.problem.dimension() > max_tree_dimension || least_cost >= bar)
    return {};
  const auto workspace = std::make_shared<Workspace>(request, sample_size);
  Approaches approaches = priced_guesses(workspace, bar);
  if (!settings.order && !settings.leaf_size)
    approaches.push_back(std::make_unique<LeafApproach>(workspace));
  return approaches;
}

}  // namespace
}  // namespace farfield::grids

const farfield::MethodFamily farfield::grids_family{grids::check, grids::offer};
