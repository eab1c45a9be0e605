#include "plan/search.hpp"

#include <algorithm>
#include <cmath>

#include "plan/cost.hpp"
#include "plan/error_check.hpp"
#include "plan/recipes.hpp"

namespace farfield {
namespace {

/// The check sees a sample of the rows and of the weights. So its figure is raised by a margin, and
/// a plan aims further below the tolerance still.
constexpr double margin = 1.5;
constexpr double safety = 3;
/// What one more node a dimension divides the error by, for 1/r.
constexpr double gain_per_order = 4.5;
/// To keep the tolerance, a product may cost this many times the first guess, or some seconds.
constexpr double affordable_factor = 30;
constexpr double affordable_cost = 2.5e11;
constexpr double hopeless_error = 0.1;
constexpr int assumed_products = 100;

int orders_to_gain(double factor) {
  return static_cast<int>(std::log(std::min(factor, 1e9)) / std::log(gain_per_order));
}

class Search {
 public:
  Search(const Problem& problem, const Settings& settings)
      : problem_(problem),
        settings_(settings),
        goal_(settings.tolerance / safety),
        builder_(problem, goal_, settings.products.value_or(assumed_products)) {}

  std::optional<Candidate> run() {
    // The guesses are tightened from the cheapest on, while one could still win.
    for (Guess& guess : priced_guesses()) {
      // A guess that has failed by far says nothing of what a right plan costs.
      if (best_.error > hopeless_error)
        budget_ = std::max(affordable_cost, affordable_factor * guess.cost);
      if (!could_win(guess.cost)) break;
      tighten(guess.candidate ? std::move(*guess.candidate) : builder_.build(guess.recipe));
    }
    if (best_.domain && !passes() && best_.recipe.method != Method::smooth && !settings_.order &&
        !settings_.leaf_size)
      enlarge_leaves();
    if (!best_.domain ||
        (!passes() && may_go_direct(settings_) && direct_cost(problem_) <= budget_))
      return std::nullopt;
    best_.error *= margin;
    check_.reset();
    builder_.balance(best_);
    return std::move(best_);
  }

 private:
  struct Guess {
    Recipe recipe;
    double cost;
    /// Only the cheapest keeps its tree.
    std::optional<Candidate> candidate;
  };

  bool passes() const { return best_.error <= goal_; }

  bool could_win(double cost) const {
    if (may_go_direct(settings_) && direct_cost(problem_) <= cost) return false;
    return cost < (passes() ? best_.cost : budget_);
  }

  std::vector<Guess> priced_guesses() {
    const std::vector<Recipe> recipes =
        first_recipes(problem_, settings_, builder_.bounds(), goal_);
    std::vector<Guess> guesses;
    for (const Recipe& recipe : recipes) {
      // In three dimensions chebyshev is seldom near, and not worth a tree of its own: with all
      // else equal, the cost goes with the square root of a box's far field.
      if (recipe.transfer == TransferKind::compressed && problem_.dimension() == 3 &&
          !guesses.empty() && guesses[0].recipe.method == Method::uniform) {
        const double ratio =
            std::sqrt(far_cost(problem_, recipe) / far_cost(problem_, guesses[0].recipe));
        if (ratio > 1) {
          guesses.push_back(
              {recipe,
               guesses[0].cost * ratio + setup_cost(problem_, recipe, 2, 0) / assumed_products,
               {}});
          continue;
        }
      }
      Candidate candidate = builder_.build(recipe);
      const double cost = candidate.cost;
      const bool cheapest = std::all_of(guesses.begin(), guesses.end(),
                                        [&](const Guess& other) { return cost < other.cost; });
      for (Guess& other : guesses) {
        if (cheapest) other.candidate.reset();
      }
      guesses.push_back(
          {recipe, cost, cheapest ? std::optional(std::move(candidate)) : std::nullopt});
    }
    std::stable_sort(guesses.begin(), guesses.end(),
                     [](const Guess& a, const Guess& b) { return a.cost < b.cost; });
    return guesses;
  }

  /// Returns the candidate's error, and keeps it if it is the best so far.
  double measure(Candidate& candidate) {
    if (!check_) check_.emplace(problem_, *candidate.domain, candidate.lists, settings_.seed);
    builder_.prepare(candidate, best_);
    candidate.error =
        check_->measure(*candidate.domain, candidate.lists, candidate.sources, *candidate.scheme);
    const bool both_pass = candidate.error <= goal_ && passes();
    if (!best_.domain || (both_pass ? candidate.cost < best_.cost : candidate.error < best_.error))
      best_ = candidate;
    candidate.scheme.reset();
    candidate.sources = {};
    return candidate.error;
  }

  Recipe with_order(Recipe recipe, int order) const {
    recipe.order = order;
    if (settings_.precision == Precision::automatic && recipe.transfer == TransferKind::fourier) {
      recipe.single_precision = single_precision_serves(order, goal_) && !single_failed_;
    }
    return recipe;
  }

  /// The recipe without the shortcuts that no order makes up for, if it has any.
  std::optional<Recipe> without_shortcuts(const Candidate& candidate) {
    Recipe recipe = candidate.recipe;
    const bool drops = recipe.drops && candidate.lists.rule.dropped_level > 1 &&
                       recipe.transfer != TransferKind::factored;
    const bool single = recipe.single_precision && settings_.precision == Precision::automatic;
    if (!drops && !single) return std::nullopt;
    single_failed_ = single_failed_ || single;
    recipe.single_precision = recipe.single_precision && !single;
    recipe.drops = recipe.drops && !drops;
    return recipe;
  }

  void tighten(Candidate current) {
    double error = measure(current);
    const bool order_is_free = !settings_.order && !current.recipe.near_only;
    if (error <= goal_ && order_is_free) return lower_order(current, 2);
    const int highest =
        current.recipe.transfer == TransferKind::factored ? max_top_order : max_order;
    for (bool stalled = !order_is_free; error > goal_;) {
      const int order = current.recipe.order;
      std::optional<Recipe> recipe =
          stalled || order == highest ? without_shortcuts(current) : std::nullopt;
      if (!recipe && (!order_is_free || order == highest || (stalled && order > 10))) return;
      if (!recipe)
        recipe =
            with_order(current.recipe,
                       std::min(highest, order + std::min(3, 1 + orders_to_gain(error / goal_))));
      Candidate next = builder_.build(*recipe, &current);
      if (!could_win(next.cost)) return;
      current = std::move(next);
      const double previous = std::exchange(error, measure(current));
      // A long step may have gone too far.
      if (error <= goal_ && recipe->order > order + 1) lower_order(current, 1);
      stalled = !order_is_free || (recipe->order > order && error > 0.7 * previous);
    }
  }

  /// At most two below the first guess: that is the margin against an error the sample missed.
  void lower_order(const Candidate& current, int most) {
    const int order = current.recipe.order - std::min(most, orders_to_gain(goal_ / current.error));
    if (order == current.recipe.order || order < 2 || current.error == 0) return;
    Candidate next = builder_.build(with_order(current.recipe, order), &current);
    if (next.cost < 0.95 * best_.cost) measure(next);
  }

  /// Larger leaves take in what no order resolves, such as a kink at some distance.
  void enlarge_leaves() {
    Recipe recipe = best_.recipe;
    const auto points = static_cast<double>(best_.domain->tree.boxes[0].population());
    double cost = best_.cost;
    for (double size = 4.0 * best_.domain->tree.leaf_size;
         !passes() && size < std::min(4 * points, 1e9); size *= 4) {
      recipe.leaf_size = static_cast<int>(size);
      Candidate next = builder_.build(recipe);
      if (!could_win(next.cost)) return;
      const bool same_tree = std::exchange(cost, next.cost) == next.cost;
      if (!same_tree) measure(next);
    }
  }

  const Problem& problem_;
  const Settings& settings_;
  double goal_;
  double budget_ = 0;
  bool single_failed_ = false;
  CandidateBuilder builder_;
  std::optional<ErrorCheck> check_;
  Candidate best_;
};

}  // namespace

std::optional<Candidate> search(const Problem& problem, const Settings& settings) {
  return Search(problem, settings).run();
}

}  // namespace farfield
