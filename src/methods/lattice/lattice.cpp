#include "methods/lattice/lattice.hpp"

#include <cfloat>

#include "base/fail.hpp"
#include "near/entries.hpp"

namespace farfield::lattice {
namespace {

constexpr int points_at_once = 1 << 15;
/// Its period must fit an int.
constexpr double most_nodes_on_axis = 1e8;

template <class Visit>
void for_each_point_set(const Problem& problem, const Visit& visit) {
  visit(problem.sources);
  if (!problem.one_set) visit(problem.targets);
}

int node_of(const Problem& problem, int d, double spacing, double coordinate) {
  return static_cast<int>(std::lrint((coordinate - problem.low[d]) / spacing));
}

/// The shortest step from a point to the next, or to an end. It stops at one below `least`.
double shortest_step(const Problem& problem, int d, double least) {
  double shortest = problem.high[d] - problem.low[d];
  for_each_point_set(problem, [&](const PointSet& points) {
    for (int i = 0; i < points.count && shortest >= least; ++i) {
      const double x = points.host(d, i);
      for (const double step : {x - problem.low[d], problem.high[d] - x,
                                std::abs(x - points.host(d, std::max(i - 1, 0)))}) {
        if (step > 0) shortest = std::min(shortest, step);
      }
    }
  });
  return problem.comm.reduced(shortest, MPI_MIN);
}

bool lies_on_nodes(const Problem& problem, int d, int count, double spacing, double tolerance) {
  // The least coordinate at each node, and the negative of the greatest.
  std::vector<double> least(std::size_t{2} * count, HUGE_VAL);
  for_each_point_set(problem, [&](const PointSet& points) {
    for (int i = 0; i < points.count; ++i) {
      const double x = points.host(d, i);
      double* ends = &least[std::size_t{2} * node_of(problem, d, spacing, x)];
      ends[0] = std::min(ends[0], x);
      ends[1] = std::min(ends[1], -x);
    }
  });
  problem.comm.reduce(least, MPI_MIN);
  const double allowed =
      tolerance * spacing + 4 * DBL_EPSILON * std::max(-problem.low[d], problem.high[d]);
  for (std::size_t node = 0; node < least.size() / 2; ++node) {
    const double x = least[2 * node];
    if (x < HUGE_VAL &&
        (x != -least[2 * node + 1] ||
         std::abs(x - problem.low[d] - static_cast<double>(node) * spacing) > allowed))
      return false;
  }
  return true;
}

}  // namespace

std::optional<std::string> unsuitable(const Problem& problem) {
  if (!problem.shape().is_scalar()) return "needs a scalar kernel";
  if (!problem.kernel.traits.translation_invariant)
    return "needs a kernel that is declared translation-invariant";
  if (problem.dimension() > max_tree_dimension)
    return text("works in 1 to ", max_tree_dimension, " dimensions, not ", problem.dimension());
  return std::nullopt;
}

std::optional<Lattice> find_lattice(const Problem& problem, double tolerance, double most_nodes) {
  const Step step("farfield::lattice::find");
  Lattice lattice;
  std::vector<std::pair<int, int>> counts;
  for (int d = 0; d < problem.dimension(); ++d) {
    const double extent = problem.high[d] - problem.low[d];
    if (extent == 0) continue;
    const double most = std::min(most_nodes, most_nodes_on_axis);
    const double steps = std::round(extent / shortest_step(problem, d, extent / most));
    if (steps + 1 > most) return std::nullopt;
    lattice.spacing[d] = extent / steps;
    counts.emplace_back(static_cast<int>(steps) + 1, d);
    most_nodes /= steps + 1;
  }
  for (const auto& [count, d] : counts) {
    if (!lies_on_nodes(problem, d, count, lattice.spacing[d], tolerance)) return std::nullopt;
  }
  // The ranks divide the first axis, so it is the longest. The last has the real transforms.
  std::sort(counts.rbegin(), counts.rend());
  for (int k = 0; k < count_of(counts); ++k) {
    const int axis = k + 1 == count_of(counts) ? 2 : k;
    lattice.counts[axis] = counts[k].first;
    lattice.axes[counts[k].second] = axis;
  }
  return lattice;
}

Side side_on(const Problem& problem, Role role, const Lattice& lattice, const Slabs& slabs) {
  const auto node_at = [&](const PointSet& points, int i) {
    Sizes node{};
    for (int d = 0; d < points.dimension(); ++d) {
      if (lattice.axes[d] >= 0)
        node[lattice.axes[d]] = node_of(problem, d, lattice.spacing[d], points.host(d, i));
    }
    return node;
  };
  const PointSet& given = role == source ? problem.sources : problem.targets;
  std::vector<int> owners(given.count);
  for (int i = 0; i < given.count && problem.comm.size() > 1; ++i)
    owners[i] = slabs.owner_of(node_at(given, i));
  const Share share = share_points(problem.comm, given, owners);
  std::vector<int> slots(share.points.count);
  host_for_each("farfield::lattice::slots", share.points.count,
                [&](int i) { slots[i] = slabs.slot_of(node_at(share.points, i)); });
  const SortedPoints points = in_given_slots(slots, padded(slabs.slot_count()));
  return {points.coordinates, std::make_shared<PointMap>(problem.comm, role, points, share.route)};
}

// Entry i - j of the circulant's first column is k(node i, node j), by the shorter way round.
std::optional<Spectrum> kernel_spectrum(const Problem& problem, const Lattice& lattice,
                                        const Sizes& periods) {
  const Step step("farfield::lattice::spectrum");
  Slabs torus(problem.comm, periods, periods);
  const PointSet origin =
      make_point_set(problem.dimension(), 1, [](int /*d*/, int /*i*/) { return 0.0; });
  const auto column = allocate<Kokkos::View<double*, Kokkos::HostSpace>>(
      "farfield::lattice::column", torus.slot_count());
  const double scale = 1 / product_of(periods);
  bool is_finite = true;
  for (int first = 0; first < torus.slot_count(); first += points_at_once) {
    const int count = std::min(points_at_once, torus.slot_count() - first);
    const auto difference = [&](int d, int k) {
      const int axis = lattice.axes[d];
      if (axis < 0) return 0.0;
      const int steps = torus.node_along(axis, first + k);
      return (2 * steps <= periods[axis] ? -steps : periods[axis] - steps) * lattice.spacing[d];
    };
    const HostBlock values = exact_block(*problem.kernel.evaluator, origin,
                                         make_point_set(problem.dimension(), count, difference));
    for (int k = 0; k < count; ++k) {
      is_finite = is_finite && std::isfinite(values(0, k));
      // Subnormal numbers would stall the transforms.
      column(first + k) = std::abs(values(0, k)) < 1e-270 ? 0 : scale * values(0, k);
    }
  }
  if (problem.comm.any(!is_finite)) return std::nullopt;
  const auto spectrum =
      allocate<Spectrum>("farfield::lattice::spectrum", torus.line_count(), periods[0]);
  problem.comm.checkpoint();
  torus.transform(column.data(), [&](int line, const Complex* values) {
    std::copy_n(values, periods[0], &spectrum(line, 0));
  });
  return spectrum;
}

}  // namespace farfield::lattice
