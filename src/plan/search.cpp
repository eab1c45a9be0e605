#include "plan/search.hpp"

#include <algorithm>
#include <cmath>

#include "plan/cost.hpp"
#include "plan/error_check.hpp"
#include "plan/recipes.hpp"

namespace farfield {
namespace {

/// What one more node a dimension divides the error by, for 1/r.
constexpr double gain_per_order = 4.5;
/// To keep the tolerance, a product may cost this many times the first guess, or some seconds.
constexpr double affordable_factor = 30;
constexpr double affordable_cost = 2.5e11;
constexpr double hopeless_error = 0.1;
/// The most that an order for each level and the best root save of a first guess.
constexpr double grading_gain = 3;
/// Where, below the goal, the orders of the levels aim the predicted error.
constexpr double grading_aim = 0.8;

int orders_to_gain(double factor) {
  return static_cast<int>(std::log(std::min(factor, 1e9)) / std::log(gain_per_order));
}

class Search {
 public:
  Search(const Problem& problem, const Settings& settings)
      : problem_(problem),
        settings_(settings),
        goal_(settings.tolerance / check_safety),
        builder_(problem, goal_, settings.products.value_or(assumed_products)) {}

  std::optional<Candidate> run() {
    // The guesses are tightened from the cheapest on, while one could still win.
    for (Guess& guess : priced_guesses()) {
      // A guess that has failed by far says nothing of what a right plan costs.
      if (best_.error > hopeless_error)
        budget_ = std::max(affordable_cost, affordable_factor * guess.cost);
      if (!could_win(guess.least_cost)) break;
      if (is_gradable(guess.recipe)) {
        if (grade(guess.candidate ? std::move(*guess.candidate) : roughly(guess.recipe))) continue;
        guess.candidate.reset();
        if (!could_win(guess.cost / 2)) continue;
      }
      tighten(guess.candidate ? std::move(*guess.candidate) : builder_.build(guess.recipe));
    }
    if (best_.domain && !passes() && best_.recipe.method != Method::smooth && !settings_.order &&
        !settings_.leaf_size)
      enlarge_leaves();
    if (!best_.domain ||
        (!passes() && may_go_direct(settings_) && direct_cost(problem_) <= budget_))
      return std::nullopt;
    return finish();
  }

  std::optional<Candidate> confirm(const Outline& outline) {
    std::optional<Candidate> candidate = builder_.rebuild(outline);
    if (!candidate || measure(*candidate) > goal_) return std::nullopt;
    return finish();
  }

 private:
  struct Guess {
    Recipe recipe;
    double cost;
    /// What it might come to in the end.
    double least_cost;
    /// Only the cheapest keeps its tree.
    std::optional<Candidate> candidate;
  };

  Candidate finish() {
    best_.error *= check_margin;
    best_.frobenius_norm = check_->norms().normal;
    check_.reset();
    builder_.balance(best_);
    return std::move(best_);
  }

  bool passes() const { return best_.error <= goal_; }

  bool could_win(double cost) const {
    if (may_go_direct(settings_) && direct_cost(problem_) <= cost) return false;
    return cost < (passes() ? best_.cost : budget_);
  }

  bool is_gradable(const Recipe& recipe) const {
    return recipe.method == Method::uniform && !recipe.near_only && !settings_.order;
  }

  /// On the tightest root alone.
  Candidate roughly(Recipe recipe) {
    recipe.root = candidate_roots(builder_.bounds(), problem_.aspect).front();
    Candidate candidate = builder_.build(recipe);
    candidate.recipe.root.reset();
    return candidate;
  }

  std::vector<Guess> priced_guesses() {
    std::vector<Guess> guesses;
    for (const Recipe& recipe : first_recipes(problem_, settings_, builder_.bounds(), goal_)) {
      // In three dimensions chebyshev is seldom near, and not worth a tree of its own.
      if (recipe.transfer == TransferKind::compressed && problem_.dimension() == 3 &&
          !guesses.empty() && guesses[0].recipe.method == Method::uniform) {
        const double cost = builder_.estimate(recipe, guesses[0].recipe, guesses[0].cost);
        guesses.push_back({recipe, cost, cost, {}});
        continue;
      }
      Candidate candidate = is_gradable(recipe) ? roughly(recipe) : builder_.build(recipe);
      Guess guess{
          recipe, candidate.cost, candidate.cost / (is_gradable(recipe) ? grading_gain : 1), {}};
      if (std::all_of(guesses.begin(), guesses.end(),
                      [&](const Guess& other) { return guess.least_cost < other.least_cost; })) {
        for (Guess& other : guesses) other.candidate.reset();
        guess.candidate = std::move(candidate);
      }
      guesses.push_back(std::move(guess));
    }
    std::stable_sort(guesses.begin(), guesses.end(),
                     [](const Guess& a, const Guess& b) { return a.least_cost < b.least_cost; });
    return guesses;
  }

  const ErrorCheck& check_for(const Candidate& candidate) {
    if (check_) return *check_;
    // Ranks divide the last boxes of smooth in their own ways, which must not change the sample.
    if (candidate.recipe.method == Method::smooth) {
      const Domain domain = builder_.full_tree(candidate.domain->tree.root);
      return check_.emplace(problem_, domain, find_neighbours(domain.tree), settings_.seed);
    }
    return check_.emplace(problem_, *candidate.domain, candidate.lists.neighbours, settings_.seed);
  }

  /// Returns the candidate's error, and keeps it if it is the best so far.
  double measure(Candidate& candidate) {
    const ErrorCheck& check = check_for(candidate);
    builder_.prepare(candidate, best_);
    candidate.error = check.measure(*candidate.domain, candidate.lists, candidate.sources,
                                    *candidate.scheme, candidate.recipe.accuracy);
    const bool both_pass = candidate.error <= goal_ && passes();
    if (!best_.domain || (both_pass ? candidate.cost < best_.cost : candidate.error < best_.error))
      best_ = candidate;
    candidate.scheme.reset();
    candidate.sources = {};
    return candidate.error;
  }

  /// Tries an order for each level, and corrects the model by what it measures. False if that
  /// leads nowhere, as with a kink in the far field, and one order for all should be tried.
  bool grade(Candidate current) {
    const ProductNorms& norms = check_for(current).norms();
    if (!(norms.normal > 0 && norms.constant > 0)) return false;
    Grader grader(problem_, norms);
    // Where the constant vector takes nearly all of K, one normal w may have a ‖Kw‖ far below the
    // mean. Orders by level would leave no slack for that.
    const double constant_share =
        std::pow(norms.constant / norms.normal, 2) / static_cast<double>(problem_.sources.total());
    const double wanted = goal_ * std::sqrt(std::clamp(4 * (1 - constant_share), 0.16, 1.0));
    double aim = grading_aim * wanted;
    bool passed = false;
    for (int attempt = 0; attempt < 3; ++attempt) {
      std::optional<Candidate> next = builder_.build_graded(current, grader, aim);
      if (!next) break;
      if (!could_win(passed ? 1.1 * next->cost : next->cost)) return true;
      current = std::move(*next);
      const double error = measure(current);
      if (error <= goal_ && (attempt > 0 || error > wanted / 3)) return true;
      if (passed || current.grading->error == 0) break;
      passed = error <= goal_;
      // The model also guards against an error that the sample missed, so it is trusted somewhat.
      aim = std::min(current.grading->error * grading_aim * wanted / error, 4 * wanted);
    }
    return passed;
  }

  static Recipe with_order(Recipe recipe, int order) {
    recipe.order = order;
    return recipe;
  }

  /// The recipe without the shortcuts that no order makes up for, if it has any.
  std::optional<Recipe> without_shortcuts(const Candidate& candidate) const {
    Recipe recipe = candidate.recipe;
    const bool drops = recipe.drops && candidate.lists.rule.dropped_level > 1 &&
                       recipe.transfer != TransferKind::factored;
    const bool rounds =
        recipe.accuracy != detail::Accuracy::full && settings_.precision != Precision::single;
    if (!drops && !rounds) return std::nullopt;
    recipe.drops = recipe.drops && !drops;
    if (rounds) {
      recipe.accuracy = detail::Accuracy::full;
      recipe.single_orders = 0;
    }
    return recipe;
  }

  void tighten(Candidate current) {
    double error = measure(current);
    const bool order_is_free = !settings_.order && !current.recipe.near_only;
    int spare_orders = 2;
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
      spare_orders = recipe->order > order + 1 ? 1 : 0;
      stalled = !order_is_free || (recipe->order > order && error > 0.7 * previous);
    }
    if (order_is_free) lower_order(current, spare_orders);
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
  CandidateBuilder builder_;
  std::optional<ErrorCheck> check_;
  Candidate best_;
};

}  // namespace

std::optional<Candidate> search(const Problem& problem, const Settings& settings) {
  return Search(problem, settings).run();
}

std::optional<Candidate> confirm(const Problem& problem, const Settings& settings,
                                 const Outline& outline) {
  return Search(problem, settings).confirm(outline);
}

}  // namespace farfield
