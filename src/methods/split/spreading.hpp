// Between the points of a patch and its grid. Interpolating is the transpose of spreading.
#pragma once

#include "methods/split/pillars.hpp"

namespace farfield::split {

/// The nodes of a patch's grid with some more that stay 0. Those leave room for whole packs, and
/// keep a point's rows out of each other's cache sets.
Sizes stored_counts(const Patch& patch);

class Spreading {
 public:
  Spreading(const Patch& patch, const Frame& frame, const Pillars& pillars);

  /// Those of the grid that this rank's points reach. Both calls take an array of these alone.
  Range planes() const { return planes_; }
  /// Adds one column of weights to the grid.
  void spread(const Space& space, const double* weights, double* grid) const;
  /// Adds the grid's values to one column of sums.
  void interpolate(const Space& space, const double* grid, double* sums) const;
  double flops(Role role) const { return tiles_[role].flops; }

  /// What the kernels know of the grid and the points.
  struct Mesh {
    Frame frame;
    detail::Points points;
    const double* pieces;
    std::ptrdiff_t strides[2];
    int first_plane;
  };

  /// The points of one role. The tiles of one colour reach different nodes.
  struct Tiles {
    /// Of consecutive slots.
    Vector<Range> runs;
    Vector<Range> tiles;
    std::vector<Range> colours;
    double flops = 0;
  };

 private:
  int order_;
  Coordinates slots_;
  Vector<double> pieces_;
  Range planes_;
  Mesh mesh_;
  Tiles tiles_[2];
};

}  // namespace farfield::split
