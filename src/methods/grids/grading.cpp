#include "methods/grids/grading.hpp"

#include "engine/interpolation/nodes.hpp"
#include "methods/grids/cost.hpp"
#include "methods/grids/shells.hpp"

namespace farfield::grids {
namespace {

constexpr int lowest_order = 2;
/// Under constant weights, the part of the sources' errors that does not cancel.
constexpr double coherence = 0.1;

/// With one more node on a level, and on those above that would then have fewer.
std::vector<int> raised(std::vector<int> orders, int level) {
  const int order = orders[level] + 1;
  for (int above = 0; above <= level; ++above) orders[above] = std::max(orders[above], order);
  return orders;
}

}  // namespace

// A level interpolates its own transfers, and once more all that comes down from above.
double Grader::squared_error(const Root& root, const std::vector<LevelCounts>& counts,
                             int first_level, int level, int order) {
  const std::optional<double> degree = request_.problem.kernel.traits.homogeneity;
  Position half_width = root.half_width;
  for (double& width : half_width) width = std::ldexp(width, degree ? 0 : -level);
  const int shells = degree ? max_shells : std::min(max_shells, level - 1);
  std::vector<double>& errors = probes_[{half_width, order}];
  if (count_of(errors) < shells)
    errors = shell_errors(request_.problem, half_width, equispaced_nodes(order), shells);
  const double factor = degree ? std::exp2(-*degree * level) : 1;

  const LevelCounts& own = counts[level];
  double normal = 0;
  double constant = 0;
  for (int above = first_level; above <= level; ++above) {
    const LevelCounts& from = counts[above];
    if (from.close_pairs == 0) continue;
    const double error = factor * errors[std::min(level - above, shells - 1)];
    // The sources' side errs as the targets' does.
    const double sides =
        own.targets / std::max(from.targets, 1.0) + own.sources / std::max(from.sources, 1.0);
    const double pairs = from.close_pairs;
    normal += sides * pairs * std::pow(error / norms_.normal, 2);
    constant += pairs / std::max({from.targets, own.targets, 1.0}) * error / norms_.constant;
  }
  return normal + own.targets * std::pow(coherence * constant, 2);
}

std::optional<Grading> Grader::grade(const Recipe& recipe, const Root& root,
                                     const std::vector<LevelCounts>& counts, int dropped_level,
                                     double error) {
  const Step step("farfield::grade");
  const int first = dropped_level + 1;
  const int levels = count_of(counts);
  const int highest = std::min(max_order, recipe.order + 3);
  if (first >= levels) return Grading{{lowest_order}, 0, recipe.order};
  const auto share = [&](int level, int order) {
    return squared_error(root, counts, first, level, order) / (error * error);
  };
  // Each level starts at the lowest order at which it alone keeps the error.
  std::vector<int> orders(levels);
  for (int level = first, order = recipe.order; level < levels; ++level) {
    while (order > lowest_order && share(level, order - 1) <= 1) --order;
    while (order < highest && share(level, order) > 1) ++order;
    orders[level] = order - 1;
    orders = raised(orders, level);
  }
  const auto totals = [&](const std::vector<int>& trial) {
    std::pair<double, double> shares_and_cost;
    for (int level = first; level < levels; ++level) {
      shares_and_cost.first += share(level, trial[level]);
      shares_and_cost.second += level_cost(request_, recipe, counts[level], trial[level]);
    }
    return shares_and_cost;
  };
  // Then the level that gains most for its cost gets a node more, until all together keep it.
  for (;;) {
    const auto [shares, cost] = totals(orders);
    if (shares <= 1) {
      const auto bulk = std::max_element(
          counts.begin(), counts.end(),
          [](const LevelCounts& a, const LevelCounts& b) { return a.expansions < b.expansions; });
      return Grading{orders, error * std::sqrt(shares), orders[bulk - counts.begin()]};
    }
    double best_rate = 0;
    int best = -1;
    for (int level = first; level < levels; ++level) {
      if (orders[level] == highest || share(level, orders[level]) < 0.01 / levels) continue;
      const auto [next_shares, next_cost] = totals(raised(orders, level));
      const double rate = (shares - std::max(next_shares, 1.0)) / (next_cost - cost);
      if (rate > best_rate) std::tie(best_rate, best) = std::pair(rate, level);
    }
    if (best < 0) return std::nullopt;
    orders = raised(orders, best);
  }
}

}  // namespace farfield::grids
