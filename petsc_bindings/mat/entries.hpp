// Exact entries of a MATFMM, with its shifts, scalings and added terms.
#pragma once

#include "dense.hpp"
#include "mat/context.hpp"

namespace farfield::petsc {

/// Global rows or columns, in any order, and with any repeats.
using Indices = std::vector<std::int64_t>;

Indices indices_of(IS set);
/// The rows or the columns of this rank.
Indices own_indices(PetscLayout layout);

/// Throws unless all are below `size`. `what` is "row" or "column".
void require_range(const Indices& indices, PetscInt size, const char* what);

/// How a rank learns of other ranks' rows and columns.
enum class Access {
  /// It asks them, and all ranks take part.
  collective,
  /// It sends no message. The rows must be its own, and the columns its own or gathered.
  local,
};

/// Brings each rank the sources and the scalings of all columns, if they are few enough. That is
/// what lets one rank read a whole row by itself. Collective.
void gather_columns(Mat matrix);

/// The coordinates of some targets or sources of a MATFMM.
std::vector<double> points_at(Mat matrix, Diagonal::Side side, const Indices& points,
                              Access access);
/// Some entries of a diagonal in the layout of the matrix's rows or columns.
std::vector<double> values_at(Mat matrix, Diagonal::Side side, const Diagonal& diagonal,
                              const Indices& indices, Access access);

/// The entries in some rows and columns. Only the constructor communicates.
class Entries {
 public:
  /// Throws if the matrix has a foreign term, or an index is out of range.
  Entries(Mat matrix, Indices rows, Indices columns, Access access);

  /// The block that starts at these places in the two lists, and has the size of `block`.
  void fill(int first_row, int first_column, DenseView block) const;

 private:
  /// The rows or the columns of one term.
  struct Lines {
    std::vector<double> points;
    /// For each index, its point's place in `points` times the block size, plus its component.
    std::vector<int> places;
    std::vector<double> scales;
  };
  struct KernelTerm {
    HostEntries kernel;
    Lines rows;
    Lines columns;
  };

  Lines lines_of(const Term& term, Diagonal::Side side, Access access) const;
  void fetch_sparse_rows(Mat sparse, Access access);
  void add_tile(const KernelTerm& term, int first_row, int first_column, DenseView tile) const;
  void add_sparse_and_diagonal(int first_row, int first_column, DenseView block) const;
  void require_finite(int first_row, int first_column, DenseView block) const;

  Mat matrix_;
  Indices rows_;
  Indices columns_;
  std::vector<KernelTerm> terms_;
  /// The diagonal's entry in each row, or none.
  std::vector<double> diagonal_;
  /// It has all columns, and each of our rows at the place that `sparse_rows_` gives.
  SharedMat sparse_;
  Indices sparse_rows_;
};

}  // namespace farfield::petsc
