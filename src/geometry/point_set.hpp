#pragma once

#include <algorithm>

#include "base/views.hpp"

namespace farfield {

/// An index for what is kept for each of the two.
enum Role { source, target };

/// Points on the host and on the device, padded to a multiple of `lanes` by repeating the last.
struct PointSet {
  HostCoordinates host;
  Coordinates device;
  int count = 0;

  PointSet() = default;
  PointSet(const HostCoordinates& coordinates, int point_count)
      : host(coordinates),
        device(Kokkos::create_mirror_view_and_copy(Space::memory_space(), coordinates)),
        count(point_count) {}

  int dimension() const { return static_cast<int>(host.extent(0)); }
};

/// The set whose point i has the coordinates `coordinate(d, i)`.
template <class Coordinate>
PointSet make_point_set(int dimension, int count, const Coordinate& coordinate) {
  const auto host = allocate<HostCoordinates>("farfield::points", dimension, padded(count));
  for (int d = 0; d < dimension; ++d) {
    for (int i = 0; i < padded(count); ++i) host(d, i) = coordinate(d, std::min(i, count - 1));
  }
  return {host, count};
}

}  // namespace farfield
