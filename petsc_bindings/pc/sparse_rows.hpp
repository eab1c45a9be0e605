#pragma once

#include <memory>

#include "dense.hpp"
#include "errors.hpp"
#include "pc/graph.hpp"

namespace farfield::petsc {

/// The compressed rows of a matrix with a block for each point and each of its neighbours. Threads
/// fill them side by side, which MatSetValues does not allow.
class SparseRows {
 public:
  SparseRows() = default;
  SparseRows(const Graph& graph, int block);

  /// A point's rows, as columns with an entry for each component of each of its `slots`.
  void set(const Graph& graph, int point, const std::vector<int>& slots, const Dense& rows);
  /// Once all rows are set. The matrix keeps using this memory. Collective.
  void lend(MPI_Comm comm, OwnedMat& matrix);

 private:
  struct Part {
    void allocate();

    std::vector<PetscInt> starts{0};
    std::unique_ptr<PetscInt[]> columns;
    std::unique_ptr<double[]> values;
  };

  /// The columns of this rank's points, numbered from the first, and those of other ranks' points.
  Part own_;
  Part others_;
};

}  // namespace farfield::petsc
