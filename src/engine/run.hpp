#pragma once

#include <exception>

#include "base/phase.hpp"
#include "geometry/interactions.hpp"
#include "geometry/sorted_points.hpp"
#include "near/tiled_sums.hpp"

#include "base/communicator.hpp"
#include "farfield/kernel.hpp"

namespace farfield {

/// For one value.
inline double operations_of(const detail::BoundKernel& kernel, detail::Accuracy accuracy) {
  return kernel.operations - (accuracy == detail::Accuracy::full ? 0 : kernel.saved_operations);
}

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
  detail::Accuracy accuracy;

  double operations() const { return operations_of(kernel, accuracy); }
};

/// One product under way.
struct Run {
  const Space& space;
  const Monitor& monitor;
  /// Of the weights, and of the sums. They differ only for a tensor kernel.
  int columns;
  int sum_columns;
  Summation summation;
  detail::Operand targets;
  detail::Operand sources;
  detail::Operand ghosts;
  /// A kernel's exception waits here for the end, since other ranks wait for our messages.
  std::exception_ptr failure = nullptr;

  int most_columns() const { return std::max(columns, sum_columns); }

  /// Does work that may throw, and keeps the first exception.
  template <class Work>
  void defer_failure(const Work& work) {
    try {
      work();
    } catch (...) {
      if (!failure) failure = std::current_exception();
    }
  }

  void add_sums(const PairList& list, Range round, const detail::Operand& to,
                const detail::Operand& from) {
    if (!failure) defer_failure([&] { add_direct_sums(space, summation, list, round, to, from); });
  }

  void add_sums(const PairList& list, const detail::Operand& to, const detail::Operand& from) {
    for (const Range round : list.rounds) add_sums(list, round, to, from);
  }
};

}  // namespace farfield
