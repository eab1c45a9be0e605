#include "engine/map.hpp"

namespace farfield {

PointMap::PointMap(const Communicator& comm, Role role, SortedPoints points, const Route& route)
    : points_(std::move(points)), moves_(route != nullptr) {
  if (!moves_) return;
  exchange_ = Exchange(comm, role == source ? *route : route->reversed(), 1);
  unsorted_ = Columns("farfield::unsorted", points_.point_count());
  layout_traffic = exchange_.traffic();
}

void PointMap::reserve(int columns) {
  exchange_.reserve(columns);
  unsorted_.reserve(columns);
}

void PointMap::to_slots(const Space& space, const detail::Input& weights,
                        const detail::Output& slots, const Monitor& monitor) {
  const Phase phase(monitor, "gather");
  const auto columns = static_cast<int>(weights.columns);
  exchange_.run(space, weights, unsorted_.out(columns));
  const detail::Input own = moves_ ? unsorted_.in(columns) : weights;
  for (int c = 0; c < columns; ++c) gather(space, points_, own.column(c), slots.column(c).data);
}

void PointMap::from_slots(const Space& space, const detail::Output& slots,
                          const detail::Output& result, const Monitor& monitor) {
  const Phase phase(monitor, "scatter");
  const auto columns = static_cast<int>(result.columns);
  const detail::Output own = moves_ ? unsorted_.out(columns) : result;
  for (int c = 0; c < columns; ++c) scatter(space, points_, slots.column(c).data, own.column(c));
  exchange_.run(space, unsorted_.in(columns), result);
}

}  // namespace farfield
