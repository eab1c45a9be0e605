#include "methods/skeleton/tree.hpp"

#include <numeric>

#include "base/packs.hpp"
#include "base/random.hpp"

namespace farfield::skeleton {
namespace {

using Direction = std::vector<double>;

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

// The centres and radii count the children alike.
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

Halving::Halving(int point_count, int leaf_size)
    : count(point_count), depth(depth_for(count, leaf_size)) {
  for (std::int64_t leaf = 0; leaf <= 1 << depth; ++leaf)
    starts.push_back(static_cast<int>(count * leaf >> depth));
}

int Halving::depth_for(std::int64_t point_count, int leaf_size) {
  int depth = 0;
  while ((point_count - 1) >> depth >= std::max(leaf_size, 2)) ++depth;
  return depth;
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
