// The plan of the method `split`. A kernel of the distance is the sum of two parts. The smooth part
// is the kernel itself beyond a radius, and a polynomial within it. It is convolved on a grid, to
// which B-splines spread the weights. The short part is the rest, and is summed directly.
#pragma once

#include <optional>

#include "geometry/roots.hpp"
#include "methods/lattice/slabs.hpp"

namespace farfield::split {

using detail::InnerPolynomial;
using lattice::Sizes;

/// The orders of the B-splines are the even numbers between these.
constexpr int least_order = 4;
constexpr int most_order = 16;

/// One splitting of the kernel, and the grid of its smooth part.
///
/// Where points crowd, the short part is split again at a smaller radius. That is a child patch. It
/// takes the pairs whose points both lie in its box, and its grid has the difference of the two
/// smooth parts.
struct Patch {
  Bounds box;
  /// The dimension that each axis of the grid runs along, or -1.
  std::array<int, 3> dimensions{-1, -1, -1};
  /// From node to node, in length scales.
  double spacing = 0;
  int order = 0;
  /// These two are in spacings.
  double radius = 0;
  double pillar_width = 0;
  InnerPolynomial inner;
  /// Whether the values of the short part are floats.
  bool has_float_values = false;
  /// Along each axis: the nodes that points reach, and those of the torus.
  Sizes counts{1, 1, 1};
  Sizes periods{1, 1, 1};
  /// Both are made at the first use. The check and later plans share the transforms' work space.
  std::shared_ptr<lattice::Slabs> slabs;
  std::optional<lattice::EvenSpectrum> spectrum;
  std::vector<Patch> children;

  /// The first child whose box holds a point, or -1.
  int child_at(const Position& point) const {
    const auto holds = [&](const Patch& child) {
      return std::all_of(dimensions.begin(), dimensions.end(), [&](int d) {
        return d < 0 || (child.box.low[d] <= point[d] && point[d] <= child.box.high[d]);
      });
    };
    const auto found = std::find_if(children.begin(), children.end(), holds);
    return found == children.end() ? -1 : static_cast<int>(found - children.begin());
  }
};

/// Takes coordinates to places along the axes of a patch's grid, in spacings from its corner.
struct Frame {
  int dimensions[3];
  double corner[3] = {};
  double factors[3] = {};

  Frame(const Patch& patch, const std::vector<double>& length_scales) {
    for (int axis = 0; axis < 3; ++axis) {
      // An axis without a dimension reads the first, and multiplies it by 0.
      const int d = dimensions[axis] = std::max(patch.dimensions[axis], 0);
      corner[axis] = patch.box.low[d];
      factors[axis] = patch.dimensions[axis] < 0 ? 0 : 1 / (patch.spacing * length_scales[d]);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION double place(int axis, double coordinate) const {
    return (coordinate - corner[axis]) * factors[axis];
  }
  KOKKOS_FORCEINLINE_FUNCTION double place(int axis, const detail::Points& points,
                                           int index) const {
    return place(axis, points.coordinates[dimensions[axis] * points.stride + index]);
  }
};

}  // namespace farfield::split
