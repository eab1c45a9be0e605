#include "methods/grids/recipes.hpp"

#include <algorithm>

#include "engine/interpolation/nodes.hpp"
#include "methods/grids/probes.hpp"

namespace farfield::grids {
namespace {

/// The lowest orders that serve 1/r on points that fill a cube.
int equispaced_order(double goal) {
  constexpr double errors[max_order] = {1,      1,       2e-2,    2e-3,    2.7e-4, 4.1e-5, 7.5e-6,
                                        1.3e-6, 3e-7,    7e-8,    2e-8,    4e-9,   1.2e-9, 3.2e-10,
                                        1e-10,  2.8e-11, 7.5e-12, 1.8e-12, 6e-13,  2e-13};
  return static_cast<int>(
      std::count_if(errors, errors + max_order, [goal](double e) { return e > goal; }));
}

int chebyshev_order(double goal) {
  return static_cast<int>(std::ceil(std::log(0.25 / goal) / std::log(chebyshev_gain)));
}

class Guesses {
 public:
  Guesses(const Request& request, const std::vector<Root>& roots)
      : problem_(request.problem),
        settings_(request.settings),
        goal_(request.goal()),
        linear_accuracy_(request.linear_accuracy()),
        roots_(roots) {}

  void add_uniform() { add({Method::uniform, TransferKind::fourier, equispaced_order(goal_)}); }

  void add_chebyshev() {
    const bool compresses = invariant() && problem_.shape().is_scalar();
    add({Method::chebyshev, compresses ? TransferKind::compressed : TransferKind::plain,
         chebyshev_order(goal_)});
  }

  /// For a short kernel, a tree that ends at its reach.
  void add_near_only(Method method) {
    if (settings_.order || settings_.leaf_size) return;
    if (level_of_reach(problem_, roots_[0], dropped_share(goal_)) < 2) return;
    Recipe recipe{method, TransferKind::fourier, 1, 4 * lanes};
    recipe.near_only = true;
    choose_precision(recipe);
    recipes.push_back(recipe);
  }

  /// One order on all levels, and the first few levels at which an order serves.
  void add_smooth() {
    const auto nodes_of = invariant() ? equispaced_nodes : chebyshev_nodes;
    const int far_order = invariant() ? equispaced_order(goal_) : chebyshev_order(goal_);
    int found = 0;
    int previous = 0;
    for (int level = settings_.smooth_level.value_or(0); level <= max_smooth_level && found < 3;
         ++level) {
      int order = smooth_order(problem_, roots_[0], level, nodes_of, goal_, max_order);
      const bool forced = settings_.smooth_level || level == max_smooth_level;
      if (order == 0 && !forced) continue;
      if (order == 0) order = max_order;
      // From level 3 on, the levels above have transfers too, between wider boxes.
      if (level > 2) order = std::max(order, far_order);
      if (order == std::exchange(previous, order)) break;
      Recipe recipe{Method::smooth, invariant() ? TransferKind::fourier : TransferKind::plain,
                    order};
      recipe.root = roots_[0];
      recipe.last_level = recipe.smooth_level = level;
      add(recipe);
      if (forced) break;
      ++found;
    }
  }

  /// Transfers between touching boxes at the level of the kernel's reach. Below it the boxes only
  /// gather the points, at falling orders, for as long as that saves work.
  void add_factored() {
    std::optional<Recipe> best;
    double least_width = HUGE_VAL;
    for (const Root& root : roots_) {
      const int reach = level_of_reach(problem_, root, dropped_share(goal_));
      const double width = std::ldexp(root.half_width[0], -reach);
      // Up to level 1 nothing is dropped, and the tightest root has the lowest orders.
      if (width >= least_width || reach > max_smooth_level) continue;
      least_width = width;
      best = {Method::smooth, TransferKind::factored};
      best->root = root;
      best->smooth_level = reach;
    }
    if (!best || settings_.smooth_level.value_or(0) > best->smooth_level) return;
    const auto order_at = [&](int level) {
      return smooth_order(problem_, *best->root, level, chebyshev_nodes, goal_ / 2, max_top_order);
    };
    if (order_at(best->smooth_level) == 0) return;
    const int reach = best->smooth_level;
    for (int last = reach == 1 ? 0 : reach, previous = 0; last <= reach + 4; ++last) {
      best->order = order_at(last);
      if (best->order == 0 || (best->order > max_order && settings_.order)) continue;
      if (best->order == std::exchange(previous, best->order)) break;
      best->last_level = last;
      best->smooth_level = std::min(settings_.smooth_level.value_or(reach), last);
      if (best->smooth_level == reach || reach == 1) add(*best);
    }
  }

  std::vector<Recipe> recipes;

 private:
  bool invariant() const { return problem_.kernel.traits.translation_invariant; }

  void choose_precision(Recipe& recipe) const {
    const bool forced = settings_.precision == Precision::single;
    // Up to a millisecond's work there is nothing to gain.
    if (!forced && static_cast<double>(problem_.targets.total()) *
                           static_cast<double>(problem_.sources.total()) <
                       1e6)
      return;
    // On a line, too many pairs are closer than floats resolve.
    const bool serves = settings_.precision == Precision::automatic &&
                        single_orders_for(goal_) > 0 && problem_.dimension() > 1;
    if (recipe.transfer == TransferKind::fourier && (forced || serves)) {
      recipe.accuracy = detail::Accuracy::single;
      recipe.single_orders = forced ? max_order : single_orders_for(goal_);
    } else {
      recipe.accuracy = linear_accuracy_;
    }
  }

  void add(Recipe recipe) {
    recipe.order = settings_.order.value_or(recipe.order);
    recipe.leaf_size = settings_.leaf_size;
    choose_precision(recipe);
    recipes.push_back(recipe);
  }

  const Problem& problem_;
  const Settings& settings_;
  double goal_;
  detail::Accuracy linear_accuracy_;
  const std::vector<Root>& roots_;
};

}  // namespace

std::vector<Recipe> first_recipes(const Request& request, const std::vector<Root>& roots) {
  const Step step("farfield::guess");
  const Problem& problem = request.problem;
  const Settings& settings = request.settings;
  const KernelTraits& traits = problem.kernel.traits;
  const Method method =
      settings.method == Method::automatic && settings.smooth_level && traits.smooth
          ? Method::smooth
          : settings.method;
  const auto allows = [&](Method wanted) {
    return method == Method::automatic || method == wanted;
  };
  Guesses guesses(request, roots);
  if (traits.translation_invariant) {
    if (allows(Method::uniform)) guesses.add_uniform();
    if (!settings.smooth_level)
      guesses.add_near_only(method == Method::automatic ? Method::uniform : method);
  }
  const bool is_outdone = !problem.shape().is_scalar() && traits.translation_invariant;
  if (method == Method::chebyshev ||
      (allows(Method::chebyshev) && may_leave_points(traits) && !is_outdone)) {
    guesses.add_chebyshev();
  }
  if (traits.smooth && allows(Method::smooth)) {
    if (problem.kernel.separable) guesses.add_factored();
    guesses.add_smooth();
  }
  return guesses.recipes;
}

}  // namespace farfield::grids
