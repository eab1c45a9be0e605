// Dense matrices on one rank, column after column, with PETSc's BLAS and LAPACK.
#pragma once

#include <cstddef>
#include <vector>

namespace farfield::petsc {

/// A part of a matrix.
struct DenseView {
  double* data;
  int rows;
  int columns;
  int stride;
  bool is_transposed = false;

  double* column(std::size_t j) const { return data + j * stride; }
  DenseView part(int first_column, int count) const {
    return {column(first_column), rows, count, stride};
  }
  /// For the factors of products and solves alone.
  DenseView transposed() const { return {data, rows, columns, stride, !is_transposed}; }
};

/// For an argument that is only read, too.
inline DenseView column_at(const double* data, int rows) {
  return {const_cast<double*>(data), rows, 1, rows};
}

class Dense {
 public:
  Dense() = default;
  /// Of zeros.
  Dense(int rows, int columns)
      : values(static_cast<std::size_t>(rows) * columns), rows_(rows), columns_(columns) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double* column(std::size_t j) { return values.data() + j * rows_; }
  const double* column(std::size_t j) const { return values.data() + j * rows_; }
  double& operator()(int i, int j) { return column(j)[i]; }
  double operator()(int i, int j) const { return column(j)[i]; }

  DenseView part(int first_column, int count) const {
    return {const_cast<double*>(column(first_column)), rows_, count, rows_};
  }
  operator DenseView() const { return part(0, columns_); }  // implicit, to pass it to the functions
  DenseView transposed() const { return part(0, columns_).transposed(); }

  /// With columns of zeros.
  void widen(int columns) {
    columns_ = columns;
    values.resize(static_cast<std::size_t>(rows_) * columns);
  }
  void shift(double amount);
  double largest_on_diagonal() const;
  double trace() const;
  Dense first_columns(int count) const;

  std::vector<double> values;

 private:
  int rows_ = 0;
  int columns_ = 0;
};

void copy(DenseView from, DenseView to);
void set_zero(DenseView a);
Dense transpose(DenseView a);
double sum_of_squares(DenseView a);

/// c += factor a b
void add_product(double factor, DenseView a, DenseView b, DenseView c);
Dense product(DenseView a, DenseView b);
/// c += factor a aᵀ, in the lower triangle.
void add_gram(double factor, DenseView a, DenseView c);

/// Replaces the lower triangle by its Cholesky factor. False if it is not positive definite.
bool factor_cholesky(DenseView a);
/// The factor of `a` plus the least of some multiples of `jitter` times the identity that has one,
/// with zeros above the diagonal. Empty if none does.
Dense cholesky_with_jitter(const Dense& a, double jitter);
/// b = lower⁻¹ b, where `lower` may be transposed.
void solve_triangular(DenseView lower, DenseView b);
/// b = b lower⁻ᵀ
void divide_by_transpose(DenseView b, DenseView lower);

/// Replaces a square matrix by its inverse. False if it is singular.
bool invert(Dense& a);

/// A symmetric matrix, factored by Cholesky's method if it is positive definite, and else by LU.
class SymmetricSolver {
 public:
  explicit SymmetricSolver(Dense matrix);

  bool is_singular() const { return singular_; }
  /// In place.
  void solve(Dense& sides) const;

 private:
  Dense factor_;
  /// Empty for Cholesky's.
  std::vector<long long> pivots_;
  bool singular_ = false;
};

/// From the lower triangle, in rising order. The eigenvectors replace the matrix.
std::vector<double> symmetric_eigenvalues(Dense& matrix);
/// Of a square matrix, in falling order, with their vectors.
std::vector<double> singular_values(Dense matrix, Dense& left, Dense& right);

/// The eigenvalues of a symmetric tridiagonal matrix replace its diagonal. Returns the first entry
/// of each eigenvector.
std::vector<double> tridiagonal_eigenvalues(std::vector<double>& diagonal,
                                            std::vector<double> beside);

}  // namespace farfield::petsc
