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

namespace detail {
struct OperatorAccess;
}

/// Starts Kokkos and MPI unless they are running, and ends those that it started when the program
/// exits. The ranks of a node divide its cores among their threads. An Operator does this by
/// itself; call it first, on all ranks of `comm`, only to allocate Views.
void initialize(MPI_Comm comm = MPI_COMM_SELF);

/// The matrix K(i, j) = kernel(target i, source j).
///
/// Each array argument is a Kokkos View of doubles, of rank 1 or 2, in any layout, on the host or
/// the device. A row is a point, and each rank gives its own. Rows keep the caller's order and
/// layout, and global indices count them rank after rank. Constructors, products and entries are
/// collective, and an error on one rank is thrown on all.
///
/// With a tensor kernel, weights and results have a row for each component of each point, point
/// after point, and the indices of `diagonal` and `columns` count those.
///
/// Copies of an Operator share one plan and its work space, so use them from one thread at a time.
class Operator {
 public:
  /// The square matrix on one point set. Copies the points, builds the plan and checks its error.
  Operator(MPI_Comm comm, const detail::Input& points, const Kernel& kernel,
           const Settings& settings = {});
  Operator(MPI_Comm comm, const detail::Input& targets, const detail::Input& sources,
           const Kernel& kernel, const Settings& settings = {});

  /// The points on this rank.
  std::int64_t target_count() const;
  std::int64_t source_count() const;
  /// What set-up chose and measured. A first transposed product may raise the error in it.
  Report report() const;

  /// result = K weights, for one column or many. The result is complete on return.
  void apply(const detail::Input& weights, const detail::Output& result) const;
  /// result = Kᵀ weights. Unless K is symmetric or antisymmetric, the first call builds a plan.
  void apply_transpose(const detail::Input& weights, const detail::Output& result) const;

  /// The relative error of `result` as K weights, from about 256 exact rows; of several columns,
  /// the largest. It is well above the tolerance for weights whose sums cancel.
  double estimate_product_error(const detail::Input& weights, const detail::Input& result) const;

  /// The exact K(i, i), for those of this rank's targets i for which there is a source i. Blocks
  /// must be square.
  void diagonal(const detail::Output& result) const;
  /// The exact columns of K from the global index `first` on, as many as `result` has.
  void columns(std::int64_t first, const detail::Output& result) const;

 private:
  friend struct detail::OperatorAccess;
  class State;

  Operator() = default;
  State& state() const;

  std::shared_ptr<std::unique_ptr<State>> state_;
};

}  // namespace farfield
