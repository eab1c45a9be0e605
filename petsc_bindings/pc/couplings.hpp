#pragma once

#include "dense.hpp"
#include "errors.hpp"
#include "pc/graph.hpp"

namespace farfield::petsc {

/// The entries of a sparse matrix, off its diagonal, between the points that a rank has slots for.
class Couplings {
 public:
  /// The matrix is in the caller's numbering, with `block` rows for each point. It may be null.
  /// Collective.
  Couplings(Mat matrix, const Communicator& comm, const Graph& graph, int block);

  /// Adds their symmetric part to the matrix of some slots. Any thread may call it.
  void add_to(const std::vector<int>& slots, Dense& matrix) const;

 private:
  int block_;
  /// Compressed rows, with `block_` of them for each slot.
  std::vector<std::size_t> starts_;
  std::vector<int> columns_;
  std::vector<double> values_;
};

}  // namespace farfield::petsc
