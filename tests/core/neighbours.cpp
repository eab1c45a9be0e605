// The neighbours of the preconditioner, against a sort of all distances.
#include <algorithm>

#include "base/random.hpp"
#include "core/fixture.hpp"
#include "geometry/neighbour_walk.hpp"

using namespace test;

namespace {

/// In their order by place, and each followed by a random time.
Values placed_with_times(const Cloud& cloud) {
  const farfield::PointList list = farfield::list_of(cloud.coordinates, cloud.dimension);
  Values timed;
  for (const int k : farfield::order_by_place(list, cloud.dimension)) {
    timed.insert(timed.end(), list[k], list[k + 1]);
    timed.push_back(farfield::random_uniform(1, 0, k));
  }
  return timed;
}

/// The least squared distances to the earlier points.
Values nearest_by_sorting(farfield::PointList points, const double* query, int count) {
  const int dimension = points.step - 1;
  Values distances;
  for (int k = 0; k < points.count; ++k) {
    if (points[k][dimension] >= query[dimension]) continue;
    double squares = 0;
    for (int d = 0; d < dimension; ++d) squares += std::pow(points[k][d] - query[d], 2);
    distances.push_back(squares);
  }
  std::sort(distances.begin(), distances.end());
  distances.resize(std::min<std::size_t>(count, distances.size()));
  return distances;
}

}  // namespace

TEST_CASE("trees and walks find the nearest earlier points, beside clusters and copies",
          "[parts]") {
  const int dimension = GENERATE(1, 2, 3);
  const int count = GENERATE(1, 7, 30, 90);
  CAPTURE(dimension, count);
  const Values timed =
      placed_with_times(cube(1500, dimension) + cube(1000, dimension, 2).moved({1e-4}, {0.5}) +
                        cube(200, dimension).moved({0}, {0.2}));
  const farfield::PointList points = farfield::list_of(timed, dimension + 1);
  const farfield::NeighbourTrees trees(points);
  farfield::NeighbourWalk walk(trees, count);
  farfield::NeighbourTrees::Found walked;
  farfield::NeighbourTrees::Found searched;
  int wrong = 0;
  for (int k = 0; k < points.count; ++k) {
    walk.find(points[k], walked);
    if (k % 7 != 0) continue;
    trees.find(points[k], count, HUGE_VAL, searched);
    const Values exact = nearest_by_sorting(points, points[k], count);
    const auto agrees = [](double wanted, const std::pair<double, int>& found) {
      return std::abs(found.first - wanted) <= 2e-7 * wanted;
    };
    for (const auto& found : {walked, searched})
      wrong += int{!std::equal(exact.begin(), exact.end(), found.begin(), found.end(), agrees)};
  }
  CHECK(wrong == 0);
}
