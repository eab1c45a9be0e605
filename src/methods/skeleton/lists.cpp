#include "methods/skeleton/lists.hpp"

#include "methods/skeleton/neighbours.hpp"

namespace farfield::skeleton {
namespace {

/// The radius, in length scales, up to which a smooth kernel of the distance is smooth over a node.
constexpr double smooth_radius = 2;
/// The gap between far nodes, over the longer one's diagonal.
constexpr double least_gap = 0.3;
/// The neighbours that make nodes near. The others are samples for the decompositions.
constexpr int near_neighbours = neighbour_count / 4;

/// The pairs of nodes at each level that have neighbours in each other, as sorted numbers.
std::vector<std::vector<std::int64_t>> link_nodes(const Halving& tree,
                                                  const std::vector<int>& neighbours) {
  std::vector<std::vector<std::int64_t>> links(tree.depth + 1);
  const auto link = [&](int level, std::int64_t a, std::int64_t b) {
    if (a != b) links[level].push_back(std::min(a, b) << 32 | std::max(a, b));
  };
  for (int point = 0; point < tree.count; ++point) {
    for (int k = 0; k < near_neighbours; ++k) {
      const int other = neighbours[std::size_t(point) * neighbour_count + k];
      if (other >= 0)
        link(tree.depth, tree.node_of(point, tree.depth), tree.node_of(other, tree.depth));
    }
  }
  for (int level = tree.depth; level > 0; --level) {
    std::sort(links[level].begin(), links[level].end());
    links[level].erase(std::unique(links[level].begin(), links[level].end()), links[level].end());
    for (const std::int64_t pair : links[level]) link(level - 1, pair >> 33, (pair & INT_MAX) >> 1);
  }
  return links;
}

bool are_apart(const Cloud& cloud, const Shapes& shapes, std::size_t a, std::size_t b) {
  return squared_gap(cloud, shapes, a, shapes, b) >=
         least_gap * least_gap * std::max(shapes.squared_diagonals[a], shapes.squared_diagonals[b]);
}

}  // namespace

std::optional<Lists> find_lists(const Problem& problem, const Cloud& cloud, const Halving& tree,
                                const std::vector<Shapes>& shapes, std::uint64_t seed,
                                double most_values) {
  const auto is_smooth = [&](int level, int node) {
    return problem.kernel.traits.smooth &&
           (!problem.kernel.radial || shapes[level].radii[node] <= smooth_radius);
  };
  Lists lists{{{{0, 0}, {}}}, {{{0, 1}, {0}}}, {}};
  std::vector<std::vector<std::int64_t>> links;
  if (cloud.dimension > 3 && !is_smooth(0, 0)) {
    lists.neighbours = approximate_neighbours(cloud, seed);
    links = link_nodes(tree, lists.neighbours);
  }
  const auto are_far = [&](int level, int a, int b) {
    if (a == b || (is_smooth(level, a) && is_smooth(level, b))) return a != b;
    if (cloud.dimension <= 3) return are_apart(cloud, shapes[level], a, b);
    const std::int64_t pair = std::int64_t{std::min(a, b)} << 32 | std::max(a, b);
    return links.empty() || !std::binary_search(links[level].begin(), links[level].end(), pair);
  };
  for (int level = 1; level <= tree.depth; ++level) {
    Adjacency far;
    Adjacency near;
    for (int node = 0; node < 1 << level; ++node) {
      for (const int uncle : lists.near.back()[node / 2]) {
        for (const int other : {2 * uncle, 2 * uncle + 1})
          (are_far(level, node, other) ? far : near).nodes.push_back(other);
      }
      for (Adjacency* list : {&far, &near}) list->starts.push_back(count_of(list->nodes));
    }
    // Each near pair of a level leaves at least one pair of leaves near.
    if (static_cast<double>(near.nodes.size()) * std::pow(std::ldexp(tree.count, -tree.depth), 2) >
        most_values)
      return std::nullopt;
    lists.far.push_back(std::move(far));
    lists.near.push_back(std::move(near));
  }
  return lists;
}

}  // namespace farfield::skeleton
