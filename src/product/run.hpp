#pragma once

#include <exception>

#include "geometry/interactions.hpp"
#include "geometry/sorted_points.hpp"
#include "near/tiled_sums.hpp"
#include "support/phase.hpp"

#include "distributed/communicator.hpp"
#include "farfield/kernel.hpp"

namespace farfield {

/// What the parts of a product are built from.
struct Layout {
  const Communicator& comm;
  const Tree& tree;
  const Interactions& lists;
  const SortedPoints& targets;
  const SortedPoints& sources;
  const detail::BoundKernel& kernel;
  /// If not 0, the targets are the sources, and the direct sums use k(y, x) = mirror k(x, y).
  double mirror;
};

/// One product under way.
struct Run {
  const Space& space;
  const Monitor& monitor;
  const detail::Evaluator& kernel;
  int columns;
  detail::Operand targets;
  detail::Operand sources;
  detail::Operand ghosts;
  /// A kernel's exception waits here for the end, since other ranks wait for our messages.
  std::exception_ptr failure = nullptr;

  void add_sums(const PairList& list, Range round, const detail::Operand& to,
                const detail::Operand& from) {
    if (failure) return;
    try {
      if (columns == 1 && list.stored_at.empty()) {
        kernel.add_sums(space, list.job(round, to, from));
      } else {
        add_tiled_sums(kernel, list, round, to, from, columns);
      }
    } catch (...) {
      failure = std::current_exception();
    }
  }

  void add_sums(const PairList& list, const detail::Operand& to, const detail::Operand& from) {
    for (const Range round : list.rounds) add_sums(list, round, to, from);
  }
};

}  // namespace farfield
