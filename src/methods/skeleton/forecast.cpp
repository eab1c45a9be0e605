#include "methods/skeleton/forecast.hpp"

#include "methods/skeleton/tree.hpp"
#include "problem/sample.hpp"

namespace farfield::skeleton {
namespace {

/// The dimension is measured on a sample, around some of its points, between two of their
/// neighbours.
constexpr int most_sampled_points = 8192;
constexpr int probes = 48;
constexpr int inner_neighbour = 4;
constexpr int outer_neighbour = 32;

/// The logarithm of the ratio of a point's distances from its outer and its inner neighbour.
double growth_around(const PointSet& sample, const std::vector<double>& aspect, int point) {
  // The point itself comes first.
  std::vector<double> nearest(outer_neighbour + 1, HUGE_VAL);
  std::vector<double> squares(sample.count);
  for (int d = 0; d < sample.dimension(); ++d) {
    const double* x = &sample.host(d, 0);
    const double factor = 1 / aspect[d];
    for (int k = 0; k < sample.count; ++k) squares[k] += std::pow((x[k] - x[point]) * factor, 2);
  }
  std::partial_sort_copy(squares.begin(), squares.end(), nearest.begin(), nearest.end());
  return std::log(nearest[outer_neighbour] / nearest[inner_neighbour]) / 2;
}

// Levina and Bickel's estimate. In D dimensions, the logarithm of the distance grows by 1 / (D k)
// from neighbour k to the next.
double dimension_of(const Problem& problem, const SpreadPoints& points, std::uint64_t seed) {
  const PointSet sample = draw_evenly(problem.comm, points, most_sampled_points, seed);
  const double most = problem.dimension();
  if (sample.count <= std::max(outer_neighbour, probes)) return most;
  double on_a_line = 0;
  for (int k = inner_neighbour; k < outer_neighbour; ++k) on_a_line += 1.0 / k;
  std::vector<double> growths(probes);
  guarded_for("farfield::skeleton::dimension", probes, [&](int k) {
    growths[k] = growth_around(sample, problem.aspect, k * sample.count / probes);
  });
  double sum = 0;
  // Copies of a point tell nothing, and count as a volume. A jump across a gap has a limit.
  for (const double growth : growths)
    sum += std::isfinite(growth) ? std::min(growth, 2 * on_a_line) : on_a_line / most;
  return std::clamp(probes * on_a_line / sum, 1.0, most);
}

}  // namespace

double filled_dimension(const Problem& problem, std::uint64_t seed) {
  const double dimension = dimension_of(problem, problem.sources, seed);
  return problem.one_set ? dimension
                         : std::max(dimension, dimension_of(problem, problem.targets, seed));
}

// The ranks and the counts of pairs are fits to what 1/r gives on a helix, on a sphere and in a
// cube, from 1e-3 to 1e-12. They also serve other kernels that are rough at the origin.
Forecast::Forecast(const ClusterGoal& goal, double dimension) {
  const Request& request = goal.request;
  const Problem& problem = request.problem;
  const double digits = -std::log10(request.settings.tolerance);
  const auto rank_in = [digits](double filled) {
    return 1.2 * std::pow(filled, 1.4) * std::pow(digits, std::sqrt(filled));
  };
  const double rank = rank_in(dimension);
  // The leaves near a leaf, with each pair counted once.
  const double partners = 1.5 * std::pow(dimension, 1.75);
  // Small leaves spend their time on starting their sums, and large ones on their near field. In a
  // volume that grows so fast that they stay as on a surface.
  const double leaf_rank = rank_in(std::min(dimension, 2.0));
  constexpr double least_leaf = 64;
  const int sets = problem.one_set ? 1 : 2;
  leaf_size = request.settings.leaf_size.value_or(
      sets *
      padded(static_cast<int>(std::clamp(4 * leaf_rank, least_leaf, least_leaf + 2 * leaf_rank))));

  const double points = problem.mean_point_count();
  const double leaf =
      std::ldexp(points, -Halving::depth_for(std::llround(sets * points), leaf_size));
  const int sides = problem.mirror() != 0 ? 1 : 2;
  const double values = sides * partners * (leaf + 1.7 * rank * rank / leaf);
  const double pairs = 3 * sides * partners / leaf;
  cost = points * (values * goal.near_value_cost + pairs * request.prices.skeleton_pair +
                   2 * rank * request.prices.skeleton_coefficient);
  setup_cost = goal.least_setup_cost() + setup_price::skeleton_check * cost +
               sides * points *
                   (setup_price::skeleton_point + setup_price::skeleton_squared_rank * rank * rank +
                    setup_price::skeleton_values_a_rank * rank * goal.value_cost);
}

}  // namespace farfield::skeleton
