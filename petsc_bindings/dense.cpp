#include "dense.hpp"

#include <petscsys.h>
// It needs the types of petscsys.h.
#include <slepcblaslapack.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/fail.hpp"

namespace farfield::petsc {
namespace {

constexpr double plus_one = 1;

/// The arguments that BLAS wants of a matrix.
struct Arguments {
  explicit Arguments(const DenseView& view)
      : rows(view.is_transposed ? view.columns : view.rows),
        columns(view.is_transposed ? view.rows : view.columns),
        stride(std::max(view.stride, 1)),
        operation(view.is_transposed ? "T" : "N") {}

  bool is_empty() const { return rows == 0 || columns == 0; }

  PetscBLASInt rows;
  PetscBLASInt columns;
  PetscBLASInt stride;
  const char* operation;
};

void require_success(const char* routine, PetscBLASInt info) {
  if (info != 0) fail(Error::Kind::failed, "LAPACK's ", routine, " failed, with info ", info);
}

}  // namespace

void Dense::shift(double amount) {
  for (int k = 0; k < rows_; ++k) (*this)(k, k) += amount;
}

double Dense::largest_on_diagonal() const {
  double largest = 0;
  for (int k = 0; k < rows_; ++k) largest = std::max(largest, std::abs((*this)(k, k)));
  return largest;
}

double Dense::trace() const {
  double sum = 0;
  for (int k = 0; k < rows_; ++k) sum += (*this)(k, k);
  return sum;
}

Dense Dense::first_columns(int count) const {
  Dense result(rows_, count);
  copy(part(0, count), result);
  return result;
}

void copy(DenseView from, DenseView to) {
  for (int j = 0; j < from.columns; ++j) std::copy_n(from.column(j), from.rows, to.column(j));
}

void set_zero(DenseView a) {
  for (int j = 0; j < a.columns; ++j) std::fill_n(a.column(j), a.rows, 0.0);
}

Dense transpose(DenseView a) {
  constexpr int run = 16;
  Dense result(a.columns, a.rows);
  for (int first = 0; first < a.columns; first += run) {
    for (int i = 0; i < a.rows; ++i) {
      for (int j = first; j < std::min(first + run, a.columns); ++j) result(j, i) = a.column(j)[i];
    }
  }
  return result;
}

double sum_of_squares(DenseView a) {
  const PetscBLASInt rows = a.rows;
  const PetscBLASInt step = 1;
  double sum = 0;
  for (int j = 0; j < a.columns; ++j)
    sum += BLASdot_(&rows, a.column(j), &step, a.column(j), &step);
  return sum;
}

void add_product(double factor, DenseView a, DenseView b, DenseView c) {
  const Arguments left(a);
  const Arguments right(b);
  const Arguments sum(c);
  if (left.is_empty() || right.is_empty()) return;
  if (right.columns == 1 && !b.is_transposed) {
    const PetscBLASInt rows = a.rows;
    const PetscBLASInt columns = a.columns;
    const PetscBLASInt step = 1;
    BLASgemv_(left.operation, &rows, &columns, &factor, a.data, &left.stride, b.data, &step,
              &plus_one, c.data, &step);
    return;
  }
  BLASgemm_(left.operation, right.operation, &sum.rows, &sum.columns, &left.columns, &factor,
            a.data, &left.stride, b.data, &right.stride, &plus_one, c.data, &sum.stride);
}

Dense product(DenseView a, DenseView b) {
  Dense result(static_cast<int>(Arguments(a).rows), static_cast<int>(Arguments(b).columns));
  add_product(1, a, b, result);
  return result;
}

void add_gram(double factor, DenseView a, DenseView c) {
  const Arguments left(a);
  const Arguments sum(c);
  if (left.is_empty()) return;
  BLASsyrk_("L", left.operation, &left.rows, &left.columns, &factor, a.data, &left.stride,
            &plus_one, c.data, &sum.stride);
}

bool factor_cholesky(DenseView a) {
  const Arguments matrix(a);
  PetscBLASInt info = 0;
  LAPACKpotrf_("L", &matrix.rows, a.data, &matrix.stride, &info);
  // Not every LAPACK notices NaN.
  return info == 0 && (a.rows == 0 || a.data[std::size_t(a.rows - 1) * (a.stride + 1)] > 0);
}

Dense cholesky_with_jitter(const Dense& a, double jitter) {
  for (const double multiple : {1.0, 1e2, 1e4, 1e6}) {
    Dense factor = a;
    factor.shift(multiple * jitter);
    if (!factor_cholesky(factor)) continue;
    for (int j = 0; j < factor.columns(); ++j) std::fill_n(factor.column(j), j, 0.0);
    return factor;
  }
  return {};
}

void solve_triangular(DenseView lower, DenseView b) {
  const Arguments triangle(lower);
  const Arguments sides(b);
  if (sides.is_empty()) return;
  BLAStrsm_("L", "L", triangle.operation, "N", &sides.rows, &sides.columns, &plus_one, lower.data,
            &triangle.stride, b.data, &sides.stride);
}

void divide_by_transpose(DenseView b, DenseView lower) {
  const Arguments triangle(lower);
  const Arguments sides(b);
  if (sides.is_empty()) return;
  BLAStrsm_("R", "L", "T", "N", &sides.rows, &sides.columns, &plus_one, lower.data,
            &triangle.stride, b.data, &sides.stride);
}

bool invert(Dense& a) {
  Dense factor = std::exchange(a, Dense(a.rows(), a.rows()));
  a.shift(1);
  const Arguments all(factor);
  std::vector<PetscBLASInt> pivots(a.rows());
  PetscBLASInt info = 0;
  LAPACKgetrf_(&all.rows, &all.rows, factor.column(0), &all.stride, pivots.data(), &info);
  if (info != 0) return false;
  LAPACKgetrs_("N", &all.rows, &all.rows, factor.column(0), &all.stride, pivots.data(), a.column(0),
               &all.stride, &info);
  return true;
}

SymmetricSolver::SymmetricSolver(Dense matrix) : factor_(std::move(matrix)) {
  const int size = factor_.rows();
  std::vector<double> diagonal(size);
  for (int k = 0; k < size; ++k) diagonal[k] = factor_(k, k);
  const bool may_be_definite =
      std::all_of(diagonal.begin(), diagonal.end(), [](double d) { return d > 0; });
  if (may_be_definite && factor_cholesky(factor_)) return;
  for (int j = 0; j < size && may_be_definite; ++j) {
    factor_(j, j) = diagonal[j];
    for (int i = j + 1; i < size; ++i) factor_(i, j) = factor_(j, i);
  }
  const Arguments all(factor_);
  std::vector<PetscBLASInt> pivots(size);
  PetscBLASInt info = 0;
  LAPACKgetrf_(&all.rows, &all.rows, factor_.column(0), &all.stride, pivots.data(), &info);
  pivots_.assign(pivots.begin(), pivots.end());
  singular_ = info != 0;
}

void SymmetricSolver::solve(Dense& sides) const {
  if (pivots_.empty()) {
    solve_triangular(factor_, sides);
    solve_triangular(factor_.transposed(), sides);
    return;
  }
  const Arguments all(sides);
  const std::vector<PetscBLASInt> pivots(pivots_.begin(), pivots_.end());
  PetscBLASInt info = 0;
  LAPACKgetrs_("N", &all.rows, &all.columns, factor_.column(0), &all.stride, pivots.data(),
               sides.column(0), &all.stride, &info);
}

std::vector<double> symmetric_eigenvalues(Dense& matrix) {
  PetscBLASInt size = matrix.rows();
  PetscBLASInt real_count = 1 + 6 * size + 2 * size * size;
  PetscBLASInt integer_count = 3 + 5 * size;
  std::vector<double> values(size);
  std::vector<double> reals(real_count);
  std::vector<PetscBLASInt> integers(integer_count);
  PetscBLASInt info = 0;
  LAPACKsyevd_("V", "L", &size, matrix.column(0), &size, values.data(), reals.data(), &real_count,
               integers.data(), &integer_count, &info);
  require_success("syevd", info);
  return values;
}

std::vector<double> singular_values(Dense matrix, Dense& left, Dense& right) {
  PetscBLASInt size = matrix.rows();
  PetscBLASInt real_count = 4 * size * size + 200 * size;
  std::vector<double> values(size);
  std::vector<double> reals(real_count);
  std::vector<PetscBLASInt> integers(8 * values.size());
  left = right = Dense(matrix.rows(), matrix.rows());
  PetscBLASInt info = 0;
  LAPACKgesdd_("S", &size, &size, matrix.column(0), &size, values.data(), left.column(0), &size,
               right.column(0), &size, reals.data(), &real_count, integers.data(), &info);
  require_success("gesdd", info);
  right = transpose(right);
  return values;
}

std::vector<double> tridiagonal_eigenvalues(std::vector<double>& diagonal,
                                            std::vector<double> beside) {
  const auto size = static_cast<int>(diagonal.size());
  const PetscBLASInt count = size;
  Dense vectors(size, size);
  std::vector<double> work(2 * diagonal.size());
  beside.resize(size);
  PetscBLASInt info = 0;
  LAPACKsteqr_("I", &count, diagonal.data(), beside.data(), vectors.column(0), &count, work.data(),
               &info);
  require_success("steqr", info);
  std::vector<double> firsts(size);
  for (int k = 0; k < size; ++k) firsts[k] = vectors(0, k);
  return firsts;
}

}  // namespace farfield::petsc
