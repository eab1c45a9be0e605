// Moves points from the ranks that the caller has them on to the ranks that work on them.
#pragma once

#include "distributed/exchange.hpp"
#include "geometry/point_set.hpp"

namespace farfield {

/// A caller's points: this rank's, and where every rank's start in the global numbering.
struct SpreadPoints : PointSet {
  std::vector<std::int64_t> offsets;

  std::int64_t total() const { return offsets.back(); }
};

/// The way that values take from the caller's layout. Null on one rank, where nothing moves.
using Route = std::shared_ptr<const Pattern>;

/// The points that a rank works on.
struct Share {
  PointSet points;
  Route route;
};

/// Sends each point to its owner.
Share share_points(const Communicator& comm, const PointSet& points,
                   const std::vector<int>& owners);

/// The same number to every rank, in their order.
Share share_evenly(const Communicator& comm, const SpreadPoints& points);

/// On every rank, the points that each lists of its own, rank after rank.
PointSet gather_points(const Communicator& comm, const PointSet& points,
                       const std::vector<int>& own);

/// Copies of the points of a global slice, which may differ from rank to rank.
PointSet fetch_points(const Communicator& comm, const SpreadPoints& points, Slice wanted);

/// Runs the exchange on each coordinate, into `count` points.
Coordinates move_coordinates(const Communicator& comm, const Exchange& exchange,
                             const Coordinates& from, int count);

}  // namespace farfield
