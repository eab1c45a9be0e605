// MatIncreaseOverlap. Every entry of a kernel matrix is nonzero, so its graph would bring in all
// points at once. Each layer adds the nearest neighbours of a set's points instead.
#include <algorithm>

#include "base/fail.hpp"
#include "distributed/neighbour_search.hpp"
#include "mat/entries.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

/// Two neighbours for each dimension, as on a grid, but no more than in three dimensions.
int neighbours_in_layer(int dimension) { return 2 * std::min(dimension, 3); }

void sort_uniquely(Indices& indices) {
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

/// Grows each sorted set of points by some layers. Collective.
void grow_sets(const Context& context, std::vector<Indices>& sets, PetscInt layers) {
  const auto dimension = static_cast<int>(context.dimension);
  const SpreadRows points(context.comm, dimension, context.targets);
  const NeighbourSearch search(points, context.length_scales, context.settings.seed);
  const SpreadRows origins(context.comm, 1,
                           std::vector<double>(search.origins().begin(), search.origins().end()));
  const int count = 1 + neighbours_in_layer(dimension);  // a point is its own nearest
  std::vector<Indices> rims = sets;
  for (PetscInt layer = 0; layer < layers; ++layer) {
    Indices queries;
    for (const Indices& rim : rims) queries.insert(queries.end(), rim.begin(), rim.end());
    if (!context.comm.any(!queries.empty())) return;
    Indices found = search.nearest(list_of(points.fetch(queries), dimension), count);
    // Where there are too few points, the nearest stands in for the missing ones.
    for (std::size_t k = 0; k < found.size(); ++k)
      found[k] = found[k] < 0 ? found[k - 1] : found[k];
    const std::vector<double> neighbours = origins.fetch(found);
    auto next = neighbours.begin();
    for (std::size_t k = 0; k < sets.size(); ++k) {
      Indices reached(next, next + count_of(rims[k]) * std::ptrdiff_t{count});
      next += count_of(reached);
      sort_uniquely(reached);
      rims[k].clear();
      std::set_difference(reached.begin(), reached.end(), sets[k].begin(), sets[k].end(),
                          std::back_inserter(rims[k]));
      sets[k].insert(sets[k].end(), rims[k].begin(), rims[k].end());
      sort_uniquely(sets[k]);
    }
  }
}

}  // namespace

PetscErrorCode increase_overlap(Mat matrix, PetscInt count, IS sets[], PetscInt layers) {
  return guard([&] {
    algebra_of(matrix);  // which requires points
    start_runtime(matrix);
    const Context& context = context_of(matrix);
    const int block = context.shape.rows;
    std::vector<Indices> points(count);
    context.comm.collectively([&] {
      if (layers < 0) reject("the overlap cannot be ", layers);
      if (matrix->rmap->N != matrix->cmap->N) reject("an overlap needs a square matrix");
      for (PetscInt k = 0; k < count; ++k) {
        points[k] = indices_of(sets[k]);
        require_range(points[k], matrix->rmap->N, "row");
        for (std::int64_t& index : points[k]) index /= block;
        sort_uniquely(points[k]);
      }
      grow_sets(context, points, layers);
    });
    for (PetscInt k = 0; k < count; ++k) {
      std::vector<PetscInt> rows;
      for (const std::int64_t point : points[k]) {
        for (int a = 0; a < block; ++a) rows.push_back(static_cast<PetscInt>(point * block + a));
      }
      OwnedIS grown;
      call(ISCreateGeneral(comm_of(sets[k]), count_of(rows), rows.data(), PETSC_COPY_VALUES,
                           grown.out()));
      std::swap(sets[k], *grown.out());
    }
  });
}

}  // namespace farfield::petsc
