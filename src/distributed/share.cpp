#include "distributed/share.hpp"

#include <numeric>

#include "base/machine.hpp"

namespace farfield {
namespace {

std::vector<int> count_up(std::int64_t first, std::int64_t last) {
  std::vector<int> indices(std::max<std::int64_t>(0, last - first));
  std::iota(indices.begin(), indices.end(), static_cast<int>(first));
  return indices;
}

/// The points of this rank that lie in a global slice.
std::vector<int> own_part(const Communicator& comm, const SpreadPoints& points, Slice slice) {
  const std::int64_t first = points.offsets[comm.rank()];
  return count_up(std::max(slice.begin, first) - first,
                  std::min(slice.end, first + points.count) - first);
}

/// Sends the points that `sent` lists to each rank.
Share send_points(const Communicator& comm, const PointSet& points, ByRank<int> sent) {
  ByRank<int> counts(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (!sent[rank].empty()) counts[rank] = {count_of(sent[rank])};
  }
  auto route = std::make_shared<Pattern>(Pattern{std::move(sent), comm.deliver(counts)});
  std::int64_t count = 0;
  for (auto& list : route->received) {
    if (!list.empty()) list = count_up(count, count + list[0]);
    count += count_of(list);
  }
  check_point_count(count, points.dimension());
  const int size = static_cast<int>(count);
  const HostCoordinates host =
      to_host(move_coordinates(comm, Exchange(comm, *route, 1), points.device, size));
  for (int d = 0; d < points.dimension(); ++d) {
    for (int i = size; i < padded(size); ++i) host(d, i) = host(d, size - 1);
  }
  return {PointSet(host, size), route};
}

}  // namespace

Coordinates move_coordinates(const Communicator& comm, const Exchange& exchange,
                             const Coordinates& from, int count) {
  const int dimension = static_cast<int>(from.extent(0));
  Coordinates to = uninitialized_points("farfield::moved_points", dimension, padded(count));
  comm.checkpoint();
  for (int d = 0; d < dimension; ++d) {
    exchange.run(Space(), readable(columns_of(from)).column(d), columns_of(to).column(d));
  }
  return to;
}

// In the caller's order, so that a product reads the caller's vector from front to back.
Share share_points(const Communicator& comm, const PointSet& points,
                   const std::vector<int>& owners) {
  if (comm.size() == 1) return {points, nullptr};
  ByRank<int> sent(comm.size());
  for (int point = 0; point < points.count; ++point) sent[owners[point]].push_back(point);
  return send_points(comm, points, std::move(sent));
}

Share share_evenly(const Communicator& comm, const SpreadPoints& points) {
  if (comm.size() == 1) return {points, nullptr};
  ByRank<int> sent;
  for (int rank = 0; rank < comm.size(); ++rank) {
    sent.push_back(own_part(comm, points, even_slice(points.total(), rank, comm.size())));
  }
  return send_points(comm, points, std::move(sent));
}

PointSet gather_points(const Communicator& comm, const PointSet& points,
                       const std::vector<int>& own) {
  const int width = points.dimension();
  std::vector<double> values;
  for (const int i : own) {
    for (int k = 0; k < width; ++k) values.push_back(points.host(k, i));
  }
  values = comm.all_gather(values);
  return make_point_set(width, static_cast<int>(values.size() / width),
                        [&](int k, std::size_t i) { return values[i * width + k]; });
}

PointSet fetch_points(const Communicator& comm, const SpreadPoints& points, Slice wanted) {
  ByRank<int> sent;
  for (const Slice slice : comm.all_gather(std::vector{wanted})) {
    sent.push_back(own_part(comm, points, slice));
  }
  return send_points(comm, points, std::move(sent)).points;
}

}  // namespace farfield
