#include "methods/skeleton/neighbours.hpp"

#include <numeric>

#include "base/blas.hpp"

namespace farfield::skeleton {
namespace {

constexpr int random_trees = 5;
constexpr int leaf_size = 256;

struct Neighbour {
  float squared = HUGE_VALF;
  int point = -1;
};

void offer(Neighbour* list, Neighbour next) {
  if (std::any_of(list, list + neighbour_count,
                  [&](Neighbour known) { return known.point == next.point; }))
    return;
  int place = neighbour_count - 1;
  for (; place > 0 && list[place - 1].squared > next.squared; --place)
    list[place] = list[place - 1];
  list[place] = next;
}

/// `unit` brings squared distances into the range of floats.
void search_leaf(const Cloud& cloud, const int* points, int count, double unit,
                 std::vector<Neighbour>& found) {
  const int dimension = cloud.dimension;
  std::vector<double> local(std::size_t(count) * dimension);
  for (std::size_t i = 0; i < std::size_t(count); ++i) {
    for (int d = 0; d < dimension; ++d)
      local[i * dimension + d] = (cloud[points[i]][d] - cloud[points[0]][d]) * cloud.factors[d];
  }
  std::vector<double> products(std::size_t(count) * count);
  blas::multiply("TN", count, count, dimension, unit, local.data(), dimension, local.data(),
                 dimension, 0, products.data(), count);
  std::vector<double> squares(count);
  for (int i = 0; i < count; ++i) squares[i] = products[i * count + i];
  for (int i = 0; i < count; ++i) {
    Neighbour* list = &found[std::size_t(points[i]) * neighbour_count];
    for (int j = 0; j < count; ++j) {
      const auto squared =
          static_cast<float>(std::min(1e38, squares[i] + squares[j] - 2 * products[i * count + j]));
      if (squared < list[neighbour_count - 1].squared && j != i) offer(list, {squared, points[j]});
    }
  }
}

}  // namespace

std::vector<int> approximate_neighbours(const Cloud& cloud, std::uint64_t seed) {
  const Halving tree(cloud.size(), leaf_size);
  const double unit = 1 / std::max(1e-300, cloud.squared_distance(cloud[cloud.size() / 4],
                                                                  cloud[3 * (cloud.size() / 4)]));
  std::vector<Neighbour> found(std::size_t(cloud.size()) * neighbour_count);
  std::vector<int> order(cloud.size());
  std::iota(order.begin(), order.end(), 0);
  for (int round = 0; round <= random_trees; ++round) {
    if (round > 0) order = order_by_halving(cloud, tree, seed * random_trees + round);
    guarded_for("farfield::skeleton::neighbours", 1 << tree.depth, [&](int leaf) {
      const Range own = tree.points(tree.depth, leaf);
      search_leaf(cloud, &order[own.begin], own.size(), unit, found);
    });
  }
  std::vector<int> points(found.size());
  std::transform(found.begin(), found.end(), points.begin(),
                 [](Neighbour neighbour) { return neighbour.point; });
  return points;
}

double neighbour_cost(int dimension) {
  return (random_trees + 1) * leaf_size * (3.0 * dimension + 120);
}

}  // namespace farfield::skeleton
