// A MATFMM beside a plain table of its entries, which every rank has whole.
#pragma once

#include <petscksp.h>

#include "petsc/fixture.hpp"
#include "support/tensors.hpp"

namespace test {

using farfield::petsc::OwnedIS;
using OwnedKSP = farfield::petsc::Owned<KSP, KSPDestroy>;
using Indices = std::vector<PetscInt>;

/// A dense matrix, written with none of PETSc's or the library's code.
struct Table {
  Table(int row_count, int column_count)
      : rows(row_count), columns(column_count), values(std::size_t(rows) * columns) {}
  Table(const Tensor& kernel, const Cloud& targets, const Cloud& sources);

  double& operator()(PetscInt i, PetscInt j) { return values[j * std::size_t(rows) + i]; }
  double operator()(PetscInt i, PetscInt j) const { return values[j * std::size_t(rows) + i]; }

  Table transposed() const;
  Table part(const Indices& some_rows, const Indices& some_columns) const;
  Table operator*(const Table& other) const;
  Values operator*(const Values& weights) const;
  void add(double factor, const Table& other);
  void shift(double amount);
  double norm(NormType type) const;

  int rows;
  int columns;
  /// Column after column.
  Values values;
};

/// A built-in scalar kernel, as one with blocks of 1 by 1.
Tensor as_tensor(const Formula& formula, int dimension);

Indices range_of(PetscInt first, PetscInt last);
Indices own_rows_of(Mat A);
Indices own_columns_of(Mat A);
void create_indices(MPI_Comm comm, const Indices& indices, OwnedIS& set);
/// In the layout of the matrix's rows, or of its columns.
void create_vector(Mat A, bool like_rows, const Values& values, OwnedVec& vector);
/// An AIJ matrix with the nonzeros of the table, and that many rows and columns on this rank.
void create_sparse(const Table& table, std::size_t rows, std::size_t columns, OwnedMat& matrix);
/// 4/6 on the diagonal, and 1/6 beside it.
Table tridiagonal(int size);

/// The entries of any matrix, on any communicator, by way of MatConvert.
Values entries_of(Mat A);

/// What the solver said, and the relative residual that `exact` finds.
struct Solution {
  KSPConvergedReason reason;
  PetscInt iterations;
  double residual;
};
Solution solve_by_options(Mat A, const Table& exact, const Values& side, const std::string& options,
                          bool transpose = false);

struct Twin {
  Twin(const Tensor& kernel, const Cloud& targets, const Cloud& sources,
       const std::string& options);
  /// On one point set.
  Twin(const Formula& formula, const Cloud& points, const std::string& options = "");

  // Each changes both.
  void shift(double amount);
  void scale(double factor);
  /// Either may be empty. The same values twice are given as one vector.
  void scale(const Values& left, const Values& right);
  void add(double factor, Mat other, const Table& entries);
  void add_sparse(double factor, const Table& entries);

  /// The difference of some values from the right ones, over the size of the table's entries.
  double error_of(const Values& values, const Values& right) const;
  /// Checks the product and the converted entries.
  void check() const;

  OwnedMat fmm;
  Table table;
};

}  // namespace test
