#include "methods/grids/probes.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "base/packs.hpp"
#include "engine/interpolation/nodes.hpp"
#include "geometry/tree.hpp"
#include "near/entries.hpp"

namespace farfield::grids {
namespace {

/// Points on a line through the middle of the root, or through the origin if that makes no
/// difference.
PointSet points_on_line(const Problem& problem, const Root& root, int axis, int level,
                        const std::vector<double>& places, double shift) {
  const bool invariant = problem.kernel.traits.translation_invariant;
  return make_point_set(problem.dimension(), count_of(places), [&](int d, int i) {
    const double along =
        d == axis ? (places[i] + shift) * std::ldexp(root.half_width[d], -level) : 0;
    return (invariant ? 0 : root.centre[d]) + along;
  });
}

/// Adds the squares of the error and of the kernel, between two boxes on a line.
void compare_on_line(const Problem& problem, const Root& root, int axis, int level,
                     const std::vector<double>& nodes, double shift, long double& error,
                     long double& norm) {
  constexpr int count = 48;
  const int order = count_of(nodes);
  std::vector<double> places(count);
  for (int i = 0; i < count; ++i) places[i] = (2.0 * i + 1) / count - 1;
  const std::vector<double> basis = lagrange_table(nodes, places);
  const auto block = [&](const std::vector<double>& at) {
    return exact_block(*problem.kernel.evaluator, points_on_line(problem, root, axis, level, at, 0),
                       points_on_line(problem, root, axis, level, at, shift));
  };
  const HostBlock exact = block(places);
  const HostBlock at_nodes = block(nodes);
  std::vector<double> halfway(std::size_t(order) * count);
  for (int k = 0; k < order * order; ++k)
    add_multiple(at_nodes(k / order, k % order), &basis[k % order * count],
                 &halfway[k / order * count], count);
  for (int i = 0; i < count; ++i) {
    std::vector<double> differences(&exact(i, 0), &exact(i, 0) + count);
    for (int a = 0; a < order; ++a)
      add_multiple(-basis[a * count + i], &halfway[a * count], differences.data(), count);
    for (int j = 0; j < count; ++j) {
      error += static_cast<long double>(differences[j]) * differences[j];
      norm += static_cast<long double>(exact(i, j)) * exact(i, j);
    }
  }
}

/// The first axis in an order of the widths that the kernel sees.
template <class Order>
int axis_by_width(const Problem& problem, const Root& root, Order order) {
  int first = 0;
  for (int d = 1; d < problem.dimension(); ++d) {
    if (order(root.half_width[d] / problem.aspect[d],
              root.half_width[first] / problem.aspect[first]))
      first = d;
  }
  return first;
}

}  // namespace

int level_of_reach(const Problem& problem, const Root& root, double share) {
  const KernelTraits& traits = problem.kernel.traits;
  if (!traits.translation_invariant || traits.homogeneity) return 1;
  // The largest |k| over all directions of a box's neighbours, at distances that shrink in small
  // steps from twice the root's width.
  constexpr int steps_per_level = 8;
  constexpr int levels = 60;
  constexpr int inner_levels = 6;
  constexpr int steps = steps_per_level * (levels + inner_levels + 2);
  const int dimension = problem.dimension();
  const int directions = power_of(3, dimension);
  const auto radius = [](int step) { return 4 * std::exp2(-1.0 * step / steps_per_level); };
  const PointSet origin = make_point_set(dimension, 1, [](int /*d*/, int /*i*/) { return 0.0; });
  std::vector<double> mass(steps);
  // For a kernel of the distance, the narrowest side of the boxes decides.
  const int narrowest = directions / 2 + power_of(3, axis_by_width(problem, root, std::less<>()));
  for (int k = 0; k < directions; ++k) {
    if (k == directions / 2 || (problem.kernel.radial && k != narrowest)) continue;
    const auto place = [&](int d, int step) {
      return (k / power_of(3, d) % 3 - 1) * radius(step) * root.half_width[d];
    };
    const HostBlock values =
        exact_block(*problem.kernel.evaluator, origin, make_point_set(dimension, steps, place));
    for (int step = 0; step < steps; ++step) {
      const double size = std::isfinite(values(0, step)) ? std::abs(values(0, step)) : HUGE_VAL;
      mass[step] = std::max(mass[step], size * std::pow(radius(step), dimension));
    }
  }
  std::partial_sum(mass.begin(), mass.end(), mass.begin());
  int level = 1;
  // A box of level l is radius(steps_per_level (l + 1)) half widths of the root wide.
  for (; level < levels; ++level) {
    const double beyond = mass[steps_per_level * (level + 2)];
    const double whole = mass[steps_per_level * (level + 2 + inner_levels)];
    if (!(beyond == 0 || (beyond <= share * whole && whole < HUGE_VAL))) break;
  }
  return problem.comm.reduced(level, MPI_MIN);
}

double smooth_error(const Problem& problem, const Root& root, int level,
                    const std::vector<double>& nodes) {
  const int widest = axis_by_width(problem, root, std::greater<>());
  long double error = 0;
  long double norm = 0;
  for (int axis = 0; axis < problem.dimension(); ++axis) {
    if (problem.kernel.radial && axis != widest) continue;
    compare_on_line(problem, root, axis, level, nodes, 0, error, norm);
    if (level > 0) compare_on_line(problem, root, axis, level, nodes, 2, error, norm);
  }
  // A kernel that shows only zeros is too short for these boxes.
  const auto ratio = static_cast<double>(std::sqrt(problem.dimension() * error / norm));
  return problem.comm.reduced(std::isfinite(ratio) ? ratio : HUGE_VAL, MPI_MAX);
}

int smooth_order(const Problem& problem, const Root& root, int level,
                 std::vector<double> (*nodes_of)(int), double goal, int highest) {
  const auto serves = [&](int order) {
    return smooth_error(problem, root, level, nodes_of(order)) <= goal;
  };
  // Upward in growing steps, since rounding can spoil a high order where a low one serves.
  int low = 1;
  int high = 2;
  while (!serves(high)) {
    if (high == highest) return 0;
    low = std::exchange(high, std::min(highest, high + 1 + high / 3));
  }
  while (high - low > 1) (serves((low + high) / 2) ? high : low) = (low + high) / 2;
  return high;
}

}  // namespace farfield::grids
