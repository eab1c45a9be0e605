#include "methods/skeleton/tree.hpp"

#include <numeric>

#include "base/packs.hpp"
#include "base/random.hpp"

namespace farfield::skeleton {
namespace {

using Direction = std::vector<double>;

/// A point of a cloud in up to three dimensions.
struct Located {
  double x[3];
  int origin;
};

/// Of the bounds of a sample.
int longest_side(const Cloud& cloud, const Located* points, int count) {
  constexpr int sample = 128;
  Located low = points[0];
  Located high = low;
  for (int k = 1; k < count; k += 1 + count / sample) {
    for (int d = 0; d < 3; ++d) {
      low.x[d] = std::min(low.x[d], points[k].x[d]);
      high.x[d] = std::max(high.x[d], points[k].x[d]);
    }
  }
  double sides[3] = {};
  for (int d = 0; d < cloud.dimension; ++d) sides[d] = (high.x[d] - low.x[d]) * cloud.factors[d];
  return static_cast<int>(std::max_element(sides, sides + 3) - sides);
}

/// To a largest entry of 1.
void normalise(Direction& direction) {
  double largest = 0;
  for (const double entry : direction) largest = std::max(largest, std::abs(entry));
  for (double& entry : direction) entry = largest > 0 ? entry / largest : 0;
}

/// A few steps of the power method on a sample. It acts on coordinates as they are.
Direction across_points(const Cloud& cloud, const int* points, int count, std::uint64_t seed,
                        std::uint64_t node, int steps) {
  const int dimension = cloud.dimension;
  const int size = steps > 0 ? 96 : 2;
  std::vector<double> sample;
  Direction mean(dimension);
  for (int k = 0; k < size; ++k) {
    const double* point =
        cloud[points[static_cast<int>((1 - random_uniform(seed, node, k)) * count)]];
    sample.insert(sample.end(), point, point + dimension);
    for (int d = 0; d < dimension; ++d) mean[d] += point[d] / size;
  }
  for (std::size_t k = 0; k < sample.size(); k += dimension) {
    for (int d = 0; d < dimension; ++d)
      sample[k + d] = (sample[k + d] - mean[d]) * cloud.factors[d];
  }
  Direction direction(sample.begin(), sample.begin() + dimension);
  for (int step = 0; step < steps; ++step) {
    normalise(direction);
    Direction next(dimension);
    for (std::size_t k = 0; k < sample.size(); k += dimension)
      add_multiple(dot(&sample[k], direction.data(), dimension), &sample[k], next.data(),
                   dimension);
    direction = std::move(next);
  }
  normalise(direction);
  for (int d = 0; d < dimension; ++d) direction[d] *= cloud.factors[d];
  return direction;
}

/// Brings the points below a bound on an axis to the front, without a branch, and returns their
/// end.
Located* split_at(Located* first, Located* last, int axis, double bound) {
  Located* lower_end = first;
  for (; first != last; ++first) {
    const bool is_lower = first->x[axis] < bound;
    std::swap(*first, *lower_end);
    lower_end += is_lower ? 1 : 0;
  }
  return lower_end;
}

/// As std::nth_element, which spends most of its time on branches that it cannot predict.
void select_lowest(Located* first, Located* middle, Located* last, int axis) {
  constexpr int most_samples = 255;
  constexpr int few = 6;
  // Rounds that gain little, as where many coordinates are equal.
  constexpr int most_idle_rounds = 4;
  for (int idle = 0; last - first > few && idle < most_idle_rounds;) {
    const std::ptrdiff_t size = last - first;
    const int count = std::min(most_samples, static_cast<int>(std::sqrt(size) / 4) | 1);
    double samples[most_samples];
    for (int k = 0; k < count; ++k) samples[k] = first[(2 * k + 1) * size / (2 * count)].x[axis];
    double* bound = samples + (middle - first) * count / size;
    if (count > 1) std::nth_element(samples, bound, samples + count);
    Located* lower_end = split_at(first, last, axis, *bound);
    if (lower_end == middle) return;
    (lower_end < middle ? first : last) = lower_end;
    if (8 * (last - first) > 7 * size) ++idle;
  }
  std::nth_element(first, middle, last,
                   [axis](const Located& a, const Located& b) { return a.x[axis] < b.x[axis]; });
}

/// The points move with their keys, which keeps a node's in the cache.
void halve_along_axes(Cloud& cloud, const Halving& tree) {
  const int dimension = cloud.dimension;
  const std::unique_ptr<Located[]> points(new Located[cloud.size()]);
  const auto for_each_point = [&](const auto& body) {
    Kokkos::parallel_for("farfield::skeleton::locate",
                         Kokkos::RangePolicy<HostSpace>(0, cloud.size()), body);
    HostSpace().fence();
  };
  for_each_point([&](std::size_t k) {
    points[k] = {{}, cloud.origins[k]};
    for (int d = 0; d < dimension; ++d) points[k].x[d] = cloud[k][d];
  });
  for (int level = 0; level < tree.depth; ++level) {
    host_for("farfield::skeleton::halve", 1 << level, [&](int node) {
      const Range own = tree.points(level, node);
      select_lowest(points.get() + own.begin, points.get() + tree.points(level + 1, 2 * node).end,
                    points.get() + own.end, longest_side(cloud, &points[own.begin], own.size()));
    });
  }
  for_each_point([&](std::size_t k) {
    cloud.origins[k] = points[k].origin;
    for (int d = 0; d < dimension; ++d) cloud.coordinates[k * dimension + d] = points[k].x[d];
  });
}

void measure_leaf(const Cloud& cloud, Range points, std::size_t node, Shapes& shapes) {
  const int dimension = cloud.dimension;
  double* centre = &shapes.centres[node * dimension];
  for (int k = points.begin; k < points.end; ++k)
    add_multiple(1.0 / points.size(), cloud[k], centre, dimension);
  double squares = 0;
  for (int k = points.begin; k < points.end; ++k) {
    squares += cloud.squared_distance(cloud[k], centre) / points.size();
    for (int d = 0; d < dimension && !shapes.low.empty(); ++d) {
      shapes.low[node * dimension + d] = std::min(shapes.low[node * dimension + d], cloud[k][d]);
      shapes.high[node * dimension + d] = std::max(shapes.high[node * dimension + d], cloud[k][d]);
    }
  }
  shapes.radii[node] = std::sqrt(squares);
}

// The halves are of one size, to a point.
void join_children(const Cloud& cloud, const Shapes& below, std::size_t node, Shapes& shapes) {
  const std::size_t dimension = cloud.dimension;
  const std::size_t left = 2 * node * dimension;
  const std::size_t right = left + dimension;
  for (std::size_t d = 0; d < dimension; ++d) {
    shapes.centres[node * dimension + d] = (below.centres[left + d] + below.centres[right + d]) / 2;
    if (shapes.low.empty()) continue;
    shapes.low[node * dimension + d] = std::min(below.low[left + d], below.low[right + d]);
    shapes.high[node * dimension + d] = std::max(below.high[left + d], below.high[right + d]);
  }
  shapes.radii[node] =
      std::sqrt((std::pow(below.radii[2 * node], 2) + std::pow(below.radii[2 * node + 1], 2)) / 2 +
                cloud.squared_distance(&below.centres[left], &below.centres[right]) / 4);
}

}  // namespace

Cloud::Cloud(const Problem& problem)
    : dimension(problem.dimension()),
      origins(problem.sources.total() + (problem.one_set ? 0 : problem.targets.total())),
      first_target(problem.one_set ? 0 : static_cast<int>(problem.sources.total())) {
  std::iota(origins.begin(), origins.end(), 0);
  for (const double side : problem.aspect) factors.push_back(1 / side);
  coordinates.resize(origins.size() * dimension);
  for (int role = source; role <= (problem.one_set ? source : target); ++role) {
    const SpreadPoints& points = role == source ? problem.sources : problem.targets;
    const std::int64_t first =
        (role == source ? 0 : first_target) + points.offsets[problem.comm.rank()];
    host_for("farfield::skeleton::cloud", (points.count + 63) / 64, [&](int run) {
      for (int d = 0; d < dimension; ++d) {
        for (int i = 64 * run; i < std::min(points.count, 64 * run + 64); ++i)
          coordinates[(first + i) * dimension + d] = points.host(d, i);
      }
    });
  }
  problem.comm.reduce(coordinates, MPI_SUM);
}

double Cloud::squared_distance(const double* a, const double* b) const {
  Pack sum = 0;
  int d = 0;
  for (; d + pack_width <= dimension; d += pack_width) {
    const Pack step = (load<Pack>(a + d) - load<Pack>(b + d)) * load<Pack>(factors.data() + d);
    sum += step * step;
  }
  double total = d > 0 ? detail::lane_sum(sum) : 0;
  for (; d < dimension; ++d) total += std::pow((a[d] - b[d]) * factors[d], 2);
  return total;
}

void Cloud::reorder(const std::vector<int>& order) {
  const std::vector<double> old_coordinates = coordinates;
  const std::vector<int> old_origins = origins;
  for (std::size_t k = 0; k < order.size(); ++k) {
    origins[k] = old_origins[order[k]];
    std::copy_n(&old_coordinates[std::size_t(order[k]) * dimension], dimension,
                &coordinates[k * dimension]);
  }
}

Halving::Halving(int point_count, int leaf_size) : count(point_count) {
  while ((count - 1) >> depth >= std::max(leaf_size, 2)) ++depth;
}

std::vector<int> order_by_halving(const Cloud& cloud, const Halving& tree,
                                  std::optional<std::uint64_t> seed) {
  std::vector<int> order(cloud.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::pair<double, int>> keys(order.size());
  for (int level = 0; level < tree.depth; ++level) {
    guarded_for("farfield::skeleton::halve", 1 << level, [&](int node) {
      const Range own = tree.points(level, node);
      const int* points = &order[own.begin];
      const Direction direction = across_points(cloud, points, own.size(), seed.value_or(0),
                                                (1 << level) + node, seed ? 0 : 4);
      for (int k = own.begin; k < own.end; ++k)
        keys[k] = {dot(cloud[order[k]], direction.data(), cloud.dimension), order[k]};
      std::nth_element(keys.begin() + own.begin,
                       keys.begin() + tree.points(level + 1, 2 * node).end, keys.begin() + own.end);
      for (int k = own.begin; k < own.end; ++k) order[k] = keys[k].second;
    });
  }
  return order;
}

void sort_for(const Halving& tree, Cloud& cloud) {
  if (cloud.dimension > 3) return cloud.reorder(order_by_halving(cloud, tree));
  constexpr int finest_run = 32;
  Halving finer(cloud.size(), finest_run);
  finer.depth = std::max(finer.depth, tree.depth);
  halve_along_axes(cloud, finer);
}

std::vector<Shapes> measure_shapes(const Cloud& cloud, const Halving& tree) {
  std::vector<Shapes> levels(tree.depth + 1);
  for (int level = tree.depth; level >= 0; --level) {
    const std::size_t size = std::size_t(cloud.dimension) << level;
    const std::size_t bounds = cloud.dimension <= 3 ? size : 0;
    levels[level] = {std::vector<double>(size), std::vector<double>(bounds, HUGE_VAL),
                     std::vector<double>(bounds, -HUGE_VAL), std::vector<double>(1 << level),
                     std::vector<double>(bounds / cloud.dimension)};
    host_for("farfield::skeleton::shapes", 1 << level, [&](int node) {
      level == tree.depth ? measure_leaf(cloud, tree.points(level, node), node, levels[level])
                          : join_children(cloud, levels[level + 1], node, levels[level]);
      Shapes& shapes = levels[level];
      const std::size_t first = std::size_t(node) * cloud.dimension;
      if (bounds > 0)
        shapes.squared_diagonals[node] =
            cloud.squared_distance(&shapes.low[first], &shapes.high[first]);
    });
  }
  return levels;
}

}  // namespace farfield::skeleton
