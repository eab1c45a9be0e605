#include "pc/graph.hpp"

#include <algorithm>
#include <unordered_map>

#include "distributed/neighbour_search.hpp"

namespace farfield::petsc {

Graph::Graph(const SpreadRows& points, const std::vector<double>& scales, int most_neighbours,
             std::uint64_t seed)
    : degree(most_neighbours) {
  const Communicator& comm = points.comm();
  const NeighbourSearch search(points, scales, seed);
  origins = search.origins();
  first = comm.offsets(size())[comm.rank()];
  neighbours.reserve(origins.size() * degree);
  std::unordered_map<std::int64_t, int> slot_of_ghost;
  const auto slot_of = [&](std::int64_t index) {
    if (index < 0) return -1;
    if (first <= index && index < first + size()) return static_cast<int>(index - first);
    const auto [entry, is_new] = slot_of_ghost.try_emplace(index, size() + ghosts.size());
    if (is_new) ghosts.push_back(index);
    return entry->second;
  };
  const int run = 1 + 1'000'000 / (degree + 1);
  const int most = comm.reduced(size(), MPI_MAX);
  for (int done = 0; done < most; done += run) {
    const int start = std::min(done, size());
    for (const std::int64_t index : search.earlier(start, std::min(run, size() - start), degree))
      neighbours.push_back(slot_of(index));
  }
}

std::vector<int> Graph::row(int point) const {
  const int* begin = neighbours.data() + static_cast<std::size_t>(point) * degree;
  std::vector<int> slots(begin, std::find(begin, begin + degree, -1));
  std::sort(slots.begin(), slots.end());
  slots.push_back(point);
  return slots;
}

}  // namespace farfield::petsc
