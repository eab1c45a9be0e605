// Points on a regular grid, with or without gaps.
#pragma once

#include "engine/product.hpp"
#include "methods/lattice/slabs.hpp"
#include "problem/problem.hpp"

namespace farfield::lattice {

struct Lattice {
  /// The nodes along each axis. A dimension in which all points agree has no axis.
  Sizes counts{1, 1, 1};
  /// For each dimension: its axis or -1, and the step between its nodes.
  std::array<int, max_tree_dimension> axes{-1, -1, -1};
  Position spacing{};
};

/// Why no grid would help, as the end of a sentence about the method.
std::optional<std::string> unsuitable(const Problem& problem);

/// The grid that holds all targets and sources to within `tolerance` of its spacing, if it has at
/// most `most_nodes`. Points that share a node's coordinate must have it to the last bit.
/// Collective.
std::optional<Lattice> find_lattice(const Problem& problem, double tolerance, double most_nodes);

/// The sources or the targets, with a slot for each node of the slabs, which may reach past the
/// lattice. Collective.
Side side_on(const Problem& problem, Role role, const Lattice& lattice, const Slabs& slabs);

/// The eigenvalues of the kernel's circulant matrix on a torus of these periods, divided by its
/// number of nodes, as `Slabs::transform` visits them. Nothing, if the kernel is not finite there.
std::optional<Spectrum> kernel_spectrum(const Problem& problem, const Lattice& lattice,
                                        const Sizes& periods);

}  // namespace farfield::lattice
