#include "geometry/neighbour_walk.hpp"

#include <algorithm>
#include <cmath>

#include "base/views.hpp"

namespace farfield {
namespace {

/// A ball with this many times the expected volume seldom has too few points.
constexpr double volume_margin = 1.4;
/// The share of the latest query in the usual radius.
constexpr double share_of_latest = 0.2;
/// A pool's radius over that of the query that it is made for.
constexpr double pool_reach = 2.3;
/// A pool with more points than this for each neighbour has met a far denser region. The next few
/// queries would meet it too.
constexpr std::size_t most_pooled_per_neighbour = 64;
constexpr int queries_in_pause = 16;

}  // namespace

NeighbourWalk::NeighbourWalk(const NeighbourTrees& trees, int count)
    : trees_(trees), count_(count), dimension_(trees.points().step - 1) {}

void NeighbourWalk::find(const double* query, NeighbourTrees::Found& found) {
  const double time = query[dimension_];
  const double widening = std::pow(volume_margin / time, 2.0 / dimension_);
  found.clear();
  if (pause_ > 0) {
    --pause_;
  } else if (usual_ > 0) {
    const std::size_t level = NeighbourTrees::level_of(time);
    pools_.resize(std::max(pools_.size(), level + 1));
    if (cover(pools_[level], query, std::sqrt(usual_ * widening))) {
      find_in(pools_[level], query, usual_ * widening, found);
    } else {
      pause_ = queries_in_pause;
    }
  }
  if (count_of(found) < count_) trees_.find(query, count_, HUGE_VAL, found);
  if (count_ == 0 || count_of(found) < count_) return;
  const double latest = found.back().first * std::pow(time, 2.0 / dimension_);
  usual_ += (usual_ > 0 && pause_ == 0 ? share_of_latest : 1) * (latest - usual_);
}

bool NeighbourWalk::cover(Pool& pool, const double* query, double radius) const {
  double squares = 0;
  for (int d = 0; d < dimension_; ++d) squares += std::pow(query[d] - pool.centre[d], 2);
  if (std::sqrt(squares) + radius < pool.radius) return true;
  pool.radius = 0;
  if (!trees_.find_all(query, std::pow(pool_reach * radius, 2), most_pooled_per_neighbour * count_,
                       pool.points))
    return false;
  pool.radius = pool_reach * radius;
  std::copy_n(query, dimension_, pool.centre);
  const std::size_t size = pool.points.size();
  const PointList all = trees_.points();
  pool.values.resize(size * all.step);
  for (int d = 0; d < all.step; ++d) {
    for (std::size_t k = 0; k < size; ++k) pool.values[d * size + k] = all[pool.points[k]][d];
  }
  return true;
}

// None of the loops over the pool has a branch.
void NeighbourWalk::find_in(const Pool& pool, const double* query, double squared_radius,
                            NeighbourTrees::Found& found) {
  const std::size_t size = pool.points.size();
  distances_.resize(size);
  places_.resize(size);
  const double* times = pool.values.data() + dimension_ * size;
  const double time = query[dimension_];
  for (std::size_t k = 0; k < size; ++k) distances_[k] = times[k] < time ? 0 : squared_radius;
  for (int d = 0; d < dimension_; ++d) {
    const double* coordinates = pool.values.data() + d * size;
    const double own = query[d];
    for (std::size_t k = 0; k < size; ++k) distances_[k] += std::pow(own - coordinates[k], 2);
  }
  for (std::size_t k = 0; k < size; ++k) distances_[k] = with_tie_break(distances_[k], times[k]);
  std::size_t inside = 0;
  for (std::size_t k = 0; k < size; ++k) {
    places_[inside] = static_cast<int>(k);
    inside += std::size_t{distances_[k] < squared_radius};
  }
  found.resize(inside);
  for (std::size_t k = 0; k < inside; ++k)
    found[k] = {distances_[places_[k]], pool.points[places_[k]]};
  keep_nearest(found, count_);
}

}  // namespace farfield
