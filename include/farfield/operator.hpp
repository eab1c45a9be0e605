#pragma once

#include <mpi.h>

#include <Kokkos_Core.hpp>
#include <cstdint>
#include <memory>

#include "farfield/detail/array.hpp"
#include "farfield/error.hpp"
#include "farfield/kernel.hpp"
#include "farfield/settings.hpp"

namespace farfield {

/// Starts Kokkos and MPI unless they are running, and ends those that it started when the program
/// exits. An Operator does this by itself; call it first only to allocate Views.
void initialize();

/// The matrix K(i, j) = kernel(target i, source j).
///
/// Each array argument is a Kokkos View of doubles, of rank 1 or 2, in any layout, on the host or
/// the device. A row is a point. Rows keep the caller's order. Copies of an Operator share one plan
/// and its work space, so use them from one thread at a time.
class Operator {
 public:
  /// The square matrix on one point set. Copies the points, builds the plan and checks its error.
  Operator(MPI_Comm comm, const detail::Input& points, const Kernel& kernel,
           const Settings& settings = {});
  Operator(MPI_Comm comm, const detail::Input& targets, const detail::Input& sources,
           const Kernel& kernel, const Settings& settings = {});

  std::int64_t target_count() const;
  std::int64_t source_count() const;
  /// What set-up chose and measured. A first transposed product may raise the error in it.
  Report report() const;

  /// result = K weights, for one column or many. The result is complete on return.
  void apply(const detail::Input& weights, const detail::Output& result) const;
  /// result = Kᵀ weights. Unless K is symmetric or antisymmetric, the first call builds a plan.
  void apply_transpose(const detail::Input& weights, const detail::Output& result) const;

  /// The exact K(i, i), for as many i as there are targets and sources.
  void diagonal(const detail::Output& result) const;
  /// The exact columns of K from `first` on, as many as `result` has.
  void columns(std::int64_t first, const detail::Output& result) const;

 private:
  class State;
  State& state() const;

  std::shared_ptr<std::unique_ptr<State>> state_;
};

}  // namespace farfield
