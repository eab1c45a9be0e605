// Tall blocks of columns, spread over the ranks like a matrix's rows or columns, in SLEPc's BV.
#pragma once

#include <slepcbv.h>

#include <memory>

#include "base/communicator.hpp"
#include "shell.hpp"

namespace farfield::lowrank {

using petsc::Dense;
using petsc::DenseView;

/// Starts SLEPc, to end with PETSc, unless the program has started it.
void start_slepc();

/// How long the columns are, and which rows this rank has.
struct Shape {
  Communicator comm;
  /// The matrix's own, for PETSc's objects.
  MPI_Comm petsc_comm = MPI_COMM_NULL;
  int rows = 0;
  std::int64_t first = 0;
  std::int64_t total = 0;
};

/// Independent normal draws for one seed, a column for each stream.
struct Noise {
  std::uint64_t seed;
  std::uint64_t stream;

  /// Each use of a seed has streams of its own.
  enum class Use : std::uint64_t { sketch = 1, repair, probe, field, measurement };
  static Noise of(std::uint64_t seed, Use use, std::uint64_t first_column = 0) {
    return {seed, (static_cast<std::uint64_t>(use) << 48) + first_column};
  }
  /// With the next streams, for the rows from `first` on.
  void fill(DenseView columns, std::int64_t first);
};

/// All of it but the access to rows is collective. Results that are small dense matrices are the
/// same on all ranks.
class Block {
 public:
  /// Of zeros, with room for `capacity` columns before it must move.
  Block(Shape shape, int columns, int capacity = 0);
  static Block random(const Shape& shape, int columns, Noise& noise);
  static Block unit_vectors(const Shape& shape, const std::vector<std::int64_t>& indices);
  static Block identity(const Shape& shape);

  const Shape& shape() const { return shape_; }
  int columns() const { return columns_; }
  /// With its columns active. There must be one.
  BV bv() const;

  /// Calls `use` with this rank's rows.
  void with_rows(const std::function<void(DenseView)>& use) const;
  /// Some rows, on all ranks.
  Dense gather(const std::vector<std::int64_t>& indices) const;

  /// thisᵀ other
  Dense dot(const Block& other) const;
  /// The lower triangle of thisᵀ this.
  Dense gram() const;
  /// Of all entries.
  double sum_of_squares() const;
  /// The 2-norm of each column.
  std::vector<double> norms() const;
  Block times(const Dense& coefficients) const;
  /// this += factor other coefficients
  void add(double factor, const Block& other, const Dense& coefficients);
  /// Multiplies each of this rank's rows by its factor.
  void scale_rows(const std::vector<double>& factors) const;
  void append(const Block& other);
  void clear() { columns_ = 0; }
  /// Of the columns from `first` on.
  Block copy(int first = 0) const;
  /// Takes out the span of an orthonormal basis, once, and returns the coefficients.
  Dense remove(const Block& basis);

 private:
  Shape shape_;
  int columns_;
  int capacity_;
  std::unique_ptr<petsc::Owned<BV, BVDestroy>> bv_;
};

/// Makes the columns orthonormal, and orthogonal to an orthonormal basis. They keep their span, and
/// random directions stand in for any that they lack. Together they must be no more than the rows.
void orthonormalize(Block& block, const Block& basis, std::uint64_t seed);
void orthonormalize(Block& block, std::uint64_t seed);

/// The most columns that take no more than a share of each rank's memory, and that a BV can index.
int columns_that_fit(const Shape& shape, double share);

}  // namespace farfield::lowrank
