#include "methods/split/pillars.hpp"

#include <map>
#include <numeric>

#include "base/fail.hpp"
#include "distributed/share.hpp"

namespace farfield::split {
namespace {

/// A cluster is at most this many radii or pillar widths long, whichever is more.
constexpr double longest_cluster = 2;

detail::Points on_host_of(const PointSet& set) {
  return {set.host.data(), static_cast<std::ptrdiff_t>(set.host.stride(0)), set.dimension()};
}

/// The points in the order of their keys, which are below `limit`. Ties keep their order.
Curve::Entries sorted_by(const std::vector<std::int64_t>& keys, std::int64_t limit) {
  auto entries = allocate<Curve::Entries>("farfield::split::order", keys.size());
  const int bits = std::ilogb(static_cast<double>(limit)) + 1;
  for (int shift = 0; shift < bits; shift += Curve::key_bits) {
    host_for_each("farfield::split::keys", count_of(keys), [&](int k) {
      const int point = shift == 0 ? k : entries(k).point;
      entries(k) = {static_cast<std::uint32_t>(keys[point] >> shift & ((1 << Curve::key_bits) - 1)),
                    point};
    });
    sort_by_key(entries.data(), count_of(keys), HostSpace().concurrency(),
                std::min(bits - shift, Curve::key_bits));
  }
  return entries;
}

/// The first pillar of each rank and then their number, so that the ranks have equal counts.
std::vector<int> divide_evenly(const std::vector<std::int64_t>& counts, int ranks) {
  const std::int64_t total = std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
  std::vector<int> firsts;
  std::int64_t before = 0;
  for (int pillar = 0; pillar < count_of(counts); before += counts[pillar++]) {
    while (count_of(firsts) < ranks && count_of(firsts) * total <= before * ranks)
      firsts.push_back(pillar);
  }
  firsts.resize(ranks + 1, count_of(counts));
  return firsts;
}

}  // namespace

Pillars::Pillars(const Communicator& comm, const Patch& patch, const Frame& frame,
                 const PointSet& targets, const PointSet& sources, bool has_one_set)
    : one_set(has_one_set),
      reach(static_cast<int>(std::ceil(patch.radius / patch.pillar_width * (1 - 1e-12)))) {
  const Step step("farfield::split::sort");
  for (const int axis : {0, 1})
    counts[axis] = 1 + static_cast<int>(frame.place(axis, patch.box.high[frame.dimensions[axis]]) /
                                        patch.pillar_width);
  std::vector<Share> shares{{sources, nullptr}};
  if (!one_set) shares.push_back({targets, nullptr});
  std::vector<int> first_pillars;
  if (comm.size() > 1) {
    std::vector<std::int64_t> populations(std::size_t{1} * counts[0] * counts[1]);
    std::vector<int> places[2];
    for (int role = 0; role < count_of(shares); ++role) {
      const detail::Points points = on_host_of(shares[role].points);
      for (int i = 0; i < shares[role].points.count; ++i)
        ++populations[places[role].emplace_back(pillar_at(patch, frame, points, i))];
    }
    comm.reduce(populations, MPI_SUM);
    first_pillars = divide_evenly(populations, comm.size());
    std::vector<int> owners(populations.size());
    for (int rank = 0; rank < comm.size(); ++rank)
      std::fill(owners.begin() + first_pillars[rank], owners.begin() + first_pillars[rank + 1],
                rank);
    for (int role = 0; role < count_of(shares); ++role) {
      for (int& place : places[role]) place = owners[place];
      shares[role] = share_points(comm, shares[role].points, places[role]);
    }
  }

  const int source_count = shares[source].points.count;
  const PointSet all =
      one_set ? shares[source].points
              : make_point_set(sources.dimension(), source_count + shares[target].points.count,
                               [&](int d, int i) {
                                 return i < source_count
                                            ? shares[source].points.host(d, i)
                                            : shares[target].points.host(d, i - source_count);
                               });
  const std::vector<int> slots = lay_out(patch, frame, all, source_count);
  own_stacks = count_of(stacks);
  if (comm.size() > 1) add_ghosts(comm, first_pillars);
  for (int k = 0; k < count_of(stacks); ++k)
    first_stacks_.resize(stacks[k].pillar - stacks[0].pillar + 1, k);
  first_stacks_.push_back(count_of(stacks));

  const Coordinates coordinates =
      Kokkos::create_mirror_view_and_copy(Space::memory_space(), on_host);
  const auto middle = slots.begin() + source_count;
  SortedPoints sorted = in_given_slots({slots.begin(), middle}, count_of(clusters) * cluster_size);
  sides[source] = {coordinates,
                   std::make_shared<PointMap>(comm, source, sorted, shares[source].route)};
  if (!one_set) sorted = in_given_slots({middle, slots.end()}, count_of(clusters) * cluster_size);
  sides[target] = {coordinates,
                   std::make_shared<PointMap>(comm, target, sorted, shares.back().route)};
}

int Pillars::pillar_at(const Patch& patch, const Frame& frame, const detail::Points& points,
                       int index) const {
  const auto along = [&](int axis) {
    return static_cast<int>(frame.place(axis, points, index) / patch.pillar_width);
  };
  return along(0) * counts[1] + along(1);
}

// A point's key holds its pillar, its child, its role and its height, in that order.
std::vector<int> Pillars::lay_out(const Patch& patch, const Frame& frame, const PointSet& points,
                                  int source_count) {
  const double step = sorting_step * patch.pillar_width;
  const auto heights = 1 + static_cast<std::int64_t>(patch.counts[2] / step);
  const int roles = one_set ? 1 : 2;
  const int kinds = roles * (1 + count_of(patch.children));
  const detail::Points given = on_host_of(points);
  std::vector<std::int64_t> keys(points.count);
  host_for_each("farfield::split::places", points.count, [&](int i) {
    const int child = patch.children.empty() ? -1 : patch.child_at(position_of(points, i));
    const int kind = roles * (child + 1) + int{i >= source_count};
    keys[i] = (std::int64_t{pillar_at(patch, frame, given, i)} * kinds + kind) * heights +
              static_cast<std::int64_t>(frame.place(2, given, i) / step);
  });
  const Curve::Entries order = sorted_by(keys, heights * kinds * counts[0] * counts[1]);
  std::vector<std::int64_t> sorted_keys(points.count);
  host_for_each("farfield::split::sorted_keys", points.count,
                [&](int k) { sorted_keys[k] = keys[order(k).point]; });

  const auto longest = static_cast<std::int64_t>(longest_cluster *
                                                 std::max(patch.radius, patch.pillar_width) / step);
  std::vector<int> slot_of_point(points.count);
  std::vector<int> point_of_slot;
  point_of_slot.reserve(points.count + points.count / 2);
  std::int64_t stack_end = 0;
  std::int64_t cluster_end = 0;
  for (int k = 0; k < points.count; ++k) {
    const std::int64_t key = sorted_keys[k];
    const int point = order(k).point;
    // Only a long run of one key is worth searching for copies of a point, which share a slot.
    const bool is_copy = k >= cluster_size && key == sorted_keys[k - cluster_size] &&
                         position_of(points, point) == position_of(points, point_of_slot.back());
    if (!is_copy && (key >= cluster_end || count_of(point_of_slot) % cluster_size == 0)) {
      if (point_of_slot.size() > INT_MAX / 2) reject("the points are too many for one rank");
      const int cluster = (count_of(point_of_slot) + cluster_size - 1) / cluster_size;
      point_of_slot.resize(std::size_t{1} * cluster * cluster_size, -1);
      if (key >= stack_end) {
        const std::int64_t stack = key / heights;
        const int kind = static_cast<int>(stack % kinds);
        stacks.push_back({static_cast<int>(stack / kinds),
                          kind / roles - 1,
                          static_cast<Role>(kind % roles),
                          {cluster, cluster}});
        stack_end = (stack + 1) * heights;
      }
      ++stacks.back().clusters.end;
      cluster_end = std::min(stack_end, key + longest);
    }
    if (!is_copy) point_of_slot.push_back(point);
    slot_of_point[point] = count_of(point_of_slot) - 1;
  }
  clusters.resize(stacks.empty() ? 0 : stacks.back().clusters.end);
  point_of_slot.resize(clusters.size() * cluster_size, -1);
  fill_clusters(patch, frame, points, point_of_slot);
  return slot_of_point;
}

void Pillars::fill_clusters(const Patch& patch, const Frame& frame, const PointSet& points,
                            const std::vector<int>& point_of_slot) {
  on_host =
      allocate<HostCoordinates>("farfield::split::slots", points.dimension(), point_of_slot.size());
  // One array at a time, since that stays in the cache while it is read at random.
  for (int axis = 0; axis < 3; ++axis) {
    const int d = patch.dimensions[axis];
    if (d < 0) continue;
    const double beyond = frame.corner[axis] - 2 * patch.radius / frame.factors[axis];
    host_for_each("farfield::split::clusters", count_of(clusters), [&](int k) {
      const int* members = &point_of_slot[std::size_t{1} * k * cluster_size];
      double* slots = &on_host(d, k * cluster_size);
      const auto count = static_cast<int>(std::find(members, members + cluster_size, -1) - members);
      double low = HUGE_VAL;
      double high = -HUGE_VAL;
      for (int i = 0; i < count; ++i) {
        slots[i] = points.host(d, members[i]);
        low = std::min(low, slots[i]);
        high = std::max(high, slots[i]);
      }
      std::fill(slots + count, slots + cluster_size, beyond);
      clusters[k].low[axis] = frame.place(axis, low);
      clusters[k].high[axis] = frame.place(axis, high);
      clusters[k].count = count;
    });
  }
}

// The ghosts of an earlier rank are the first of this rank's stacks.
void Pillars::add_ghosts(const Communicator& comm, const std::vector<int>& first_pillars) {
  ByRank<Stack> their_stacks(comm.size());
  ByRank<Cluster> their_clusters(comm.size());
  to_ghosts = {ByRank<int>(comm.size()), ByRank<int>(comm.size())};
  for (int rank = 0; rank < comm.rank(); ++rank) {
    const int end = first_pillars[rank + 1] + reach * counts[1] + std::min(reach, counts[1] - 1);
    if (first_pillars[rank] == first_pillars[rank + 1]) continue;
    for (int k = 0; k < own_stacks && stacks[k].pillar < end; ++k)
      their_stacks[rank].push_back(stacks[k]);
    const int count = their_stacks[rank].empty() ? 0 : their_stacks[rank].back().clusters.end;
    their_clusters[rank].assign(clusters.begin(), clusters.begin() + count);
    for (int k = 0; k < count; ++k) to_ghosts.sent[rank].push_back(k);
  }
  their_stacks = comm.deliver(their_stacks);
  their_clusters = comm.deliver(their_clusters);
  for (int rank = comm.rank() + 1; rank < comm.size(); ++rank) {
    const int first = count_of(clusters);
    for (Stack stack : their_stacks[rank]) {
      stack.clusters = {first + stack.clusters.begin, first + stack.clusters.end};
      stacks.push_back(stack);
    }
    for (const Cluster& cluster : their_clusters[rank]) {
      to_ghosts.received[rank].push_back(count_of(clusters));
      clusters.push_back(cluster);
    }
  }
  const HostCoordinates own = on_host;
  on_host =
      to_host(move_coordinates(comm, Exchange(comm, to_ghosts, cluster_size),
                               Kokkos::create_mirror_view_and_copy(Space::memory_space(), own),
                               count_of(clusters) * cluster_size));
  for (std::size_t d = 0; d < own.extent(0); ++d)
    std::copy_n(own.data() + d * own.stride(0), own.extent(1),
                on_host.data() + d * on_host.stride(0));
}

Range Pillars::stacks_in(int pillar) const {
  const int k = stacks.empty() ? -1 : pillar - stacks[0].pillar;
  if (k < 0 || k + 1 >= count_of(first_stacks_)) return {};
  return {first_stacks_[k], first_stacks_[k + 1]};
}

std::vector<std::vector<std::vector<int>>> Pillars::tiles(int side) const {
  constexpr int colours = 4;
  std::map<std::pair<int, int>, std::vector<int>> by_place;
  for (int k = 0; k < own_stacks; ++k)
    by_place[{stacks[k].pillar / counts[1] / side, stacks[k].pillar % counts[1] / side}].push_back(
        k);
  std::vector<std::vector<std::vector<int>>> result(colours);
  for (auto& [place, tile] : by_place)
    result[place.first % 2 * 2 + place.second % 2].push_back(std::move(tile));
  return result;
}

}  // namespace farfield::split
