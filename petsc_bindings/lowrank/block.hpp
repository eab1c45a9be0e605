// Tall blocks of columns, spread over the ranks like a matrix's rows or columns.
#pragma once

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
  enum class Use : std::uint64_t { sketch = 1, repair, probe, field, measurement, cells };
  static Noise of(std::uint64_t seed, Use use, std::uint64_t first_column = 0) {
    return {seed, (static_cast<std::uint64_t>(use) << 48) + first_column};
  }
  /// With the next streams, for the rows from `first` on.
  void fill(DenseView columns, std::int64_t first);
  /// The same with 1 or -1 in place of normal draws, which is many times quicker.
  void fill_signs(DenseView columns, std::int64_t first);
};

/// All of it but the access to rows is collective. Results that are small dense matrices are the
/// same on all ranks.
class Block {
 public:
  /// Of zeros, with room for `capacity` columns before it must move. Room takes no memory until
  /// it is used.
  Block(Shape shape, int columns, int capacity = 0);
  static Block random(const Shape& shape, int columns, Noise& noise);
  static Block random_signs(const Shape& shape, int columns, Noise& noise);
  static Block unit_vectors(const Shape& shape, const std::vector<std::int64_t>& indices);
  static Block identity(const Shape& shape);

  const Shape& shape() const { return shape_; }
  int columns() const { return columns_; }

  /// This rank's rows.
  DenseView rows() const { return {values_.get(), shape_.rows, columns_, shape_.rows}; }
  /// From a vector in the same layout, and as a new one.
  void set_column(int column, Vec vector) const;
  void copy_column(int column, petsc::OwnedVec& vector) const;
  /// Some rows, on all ranks.
  Dense gather(const std::vector<std::int64_t>& indices) const;

  /// thisᵀ other
  Dense dot(const Block& other) const;
  /// The lower triangle of thisᵀ this.
  Dense gram() const;
  /// Of all entries.
  double sum_of_squares() const;
  /// The trace of `dot(other)`.
  double sum_of_products(const Block& other) const;
  /// The 2-norm of each column.
  std::vector<double> norms() const;
  /// The same for `times(coefficients)`, without its memory.
  std::vector<double> norms_of_product(const Dense& coefficients) const;
  Block times(const Dense& coefficients) const;
  /// The same in place, for coefficients with no more columns than rows.
  void transform(const Dense& coefficients);
  /// this += factor other coefficients
  void add(double factor, const Block& other, const Dense& coefficients);
  /// Multiplies each of this rank's rows by its factor.
  void scale_rows(const std::vector<double>& factors) const;
  void scale_columns(const std::vector<double>& factors) const;
  void append(const Block& other);
  /// Takes the columns from `first` on out of this block.
  Block split_off(int first);
  /// Of the columns from `first` on.
  Block copy(int first = 0) const;
  /// Takes out the span of an orthonormal basis, once, and returns the coefficients.
  Dense remove(const Block& basis);

 private:
  /// With entries that are not yet set.
  static Block unset(const Shape& shape, int columns);
  std::vector<double> roots_of_sums(Dense squares) const;

  Shape shape_;
  int columns_;
  int capacity_;
  std::unique_ptr<double[]> values_;
};

/// Makes the columns orthonormal, and orthogonal to an orthonormal basis. They keep their span, and
/// random directions stand in for any that they lack. Together they must be no more than the rows.
/// It is quickest if the basis has been removed from the block once.
void orthonormalize(Block& block, const Block& basis, std::uint64_t seed);
void orthonormalize(Block& block, std::uint64_t seed);

/// The most columns that take no more than a share of each rank's memory, and that PETSc can index.
int columns_that_fit(const Shape& shape, double share);

}  // namespace farfield::lowrank
