#include "pc/graph.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "base/views.hpp"
#include "dense.hpp"
#include "distributed/neighbour_search.hpp"

namespace farfield::petsc {
namespace {

/// In more dimensions than this, a search tree looks at most of its points. Any neighbours give a
/// valid factor, so they are found along the leading principal axes.
constexpr int most_searched = 16;

SpreadRows on_principal_axes(const SpreadRows& points, const std::vector<double>& scales,
                             std::uint64_t seed) {
  const int dimension = points.width();
  const std::vector<double> values = points.sample(512, seed);
  const PointList sample = list_of(values, dimension);
  std::vector<double> mean(dimension);
  for (std::size_t k = 0; k < values.size(); ++k) mean[k % dimension] += values[k] / sample.count;
  const auto centred = [&](PointList list) {
    Dense result(dimension, list.count);
    for (int i = 0; i < list.count; ++i) {
      for (int d = 0; d < dimension; ++d)
        result(d, i) = (list[i][d] - mean[d]) / scales[d % scales.size()];
    }
    return result;
  };
  // The first rank finds the axes, so that all have the same signs.
  Dense axes(dimension, most_searched);
  if (points.comm().rank() == 0) {
    const Dense some = centred(sample);
    Dense gram = product(some.transposed(), some);
    const std::vector<double> squares = symmetric_eigenvalues(gram);
    for (int k = 0, j = sample.count - 1;
         k < most_searched && j >= 0 && squares[j] > 1e-12 * squares.back(); ++k, --j)
      add_product(1 / std::sqrt(squares[j]), some, gram.part(j, 1), axes.part(k, 1));
  }
  points.comm().reduce(axes.values, MPI_SUM);
  constexpr int run = 4096;
  Dense projected(most_searched, points.count());
  for (int first = 0; first < points.count(); first += run) {
    const int count = std::min(run, points.count() - first);
    add_product(1, axes.transposed(), centred(points.list().part(first, count)),
                projected.part(first, count));
  }
  return {points.comm(), most_searched, std::move(projected.values)};
}

}  // namespace

Graph::Graph(const SpreadRows& points, const std::vector<double>& scales, int most_neighbours,
             std::uint64_t seed)
    : degree(most_neighbours) {
  const Communicator& comm = points.comm();
  const bool projects = points.width() > most_searched;
  const NeighbourSearch search(projects ? on_principal_axes(points, scales, seed) : points,
                               projects ? std::vector{1.0} : scales, seed);
  origins = search.origins();
  first = comm.offsets(size())[comm.rank()];
  neighbours.reserve(origins.size() * degree);
  prefer_huge_pages(neighbours.data(), neighbours.capacity() * sizeof(int));
  std::unordered_map<std::int64_t, int> slot_of_ghost;
  const auto slot_of = [&](std::int64_t index) {
    if (index < 0) return -1;
    if (first <= index && index < first + size()) return static_cast<int>(index - first);
    const auto [entry, is_new] = slot_of_ghost.try_emplace(index, size() + ghosts.size());
    if (is_new) ghosts.push_back(index);
    return entry->second;
  };
  // The answers for a run stay in the cache.
  const int run = 1 + 250'000 / (degree + 1);
  const int most = comm.reduced(size(), MPI_MAX);
  for (int done = 0; done < most; done += run) {
    const int start = std::min(done, size());
    const int count = std::min(run, size() - start);
    std::vector<std::int64_t> indices = search.earlier(start, count, degree);
    host_for("farfield::vecchia::sort", count, [&](std::size_t k) {
      std::int64_t* row = indices.data() + k * degree;
      sort_distinct(row, std::find(row, row + degree, -1));
    });
    for (const std::int64_t index : indices) neighbours.push_back(slot_of(index));
  }
}

std::vector<int> Graph::row(int point) const {
  const int* begin = neighbours_of(point);
  std::vector<int> slots;
  slots.reserve(degree + 1);
  slots.assign(begin, std::find(begin, begin + degree, -1));
  slots.push_back(point);
  return slots;
}

}  // namespace farfield::petsc
