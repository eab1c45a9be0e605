#include "petsc/twin.hpp"

#include <numeric>

namespace test {

Table::Table(const Tensor& kernel, const Cloud& targets, const Cloud& sources)
    : Table(targets.size() * kernel.rows, sources.size() * kernel.columns) {
  Values block(std::size_t(kernel.rows) * kernel.columns);
  for (int j = 0; j < sources.size(); ++j) {
    for (int i = 0; i < targets.size(); ++i) {
      kernel.fill(targets[i], sources[j], block.data());
      for (int k = 0; k < kernel.rows * kernel.columns; ++k)
        (*this)(i * kernel.rows + k / kernel.columns, j * kernel.columns + k % kernel.columns) =
            block[k];
    }
  }
}

Table Table::transposed() const {
  Table result(columns, rows);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) result(j, i) = (*this)(i, j);
  }
  return result;
}

Table Table::part(const Indices& some_rows, const Indices& some_columns) const {
  Table result(static_cast<int>(some_rows.size()), static_cast<int>(some_columns.size()));
  for (int j = 0; j < result.columns; ++j) {
    for (int i = 0; i < result.rows; ++i) result(i, j) = (*this)(some_rows[i], some_columns[j]);
  }
  return result;
}

Table Table::operator*(const Table& other) const {
  Table result(rows, other.columns);
  for (int c = 0; c < other.columns; ++c) {
    for (int j = 0; j < columns; ++j) {
      const double weight = other(j, c);
      for (int i = 0; i < rows && weight != 0; ++i) result(i, c) += (*this)(i, j) * weight;
    }
  }
  return result;
}

Values Table::operator*(const Values& weights) const {
  Table column(columns, 1);
  column.values = weights;
  return (*this * column).values;
}

void Table::add(double factor, const Table& other) {
  for (std::size_t k = 0; k < values.size(); ++k) values[k] += factor * other.values[k];
}

void Table::shift(double amount) {
  for (int i = 0; i < std::min(rows, columns); ++i) (*this)(i, i) += amount;
}

double Table::norm(NormType type) const {
  if (type == NORM_FROBENIUS)
    return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
  Values sums(type == NORM_1 ? columns : rows);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) sums[type == NORM_1 ? j : i] += std::abs((*this)(i, j));
  }
  return *std::max_element(sums.begin(), sums.end());
}

Tensor as_tensor(const Formula& formula, int dimension) {
  return {1, 1,
          [entry = entry_of(formula, dimension)](const double* x, const double* y, double* block) {
            *block = entry(x, y);
          }};
}

Indices range_of(PetscInt first, PetscInt last) {
  Indices indices(last - first);
  std::iota(indices.begin(), indices.end(), first);
  return indices;
}

Indices own_rows_of(Mat A) {
  PetscInt first = 0;
  PetscInt last = 0;
  call(MatGetOwnershipRange(A, &first, &last));
  return range_of(first, last);
}

Indices own_columns_of(Mat A) {
  PetscInt first = 0;
  PetscInt last = 0;
  call(MatGetOwnershipRangeColumn(A, &first, &last));
  return range_of(first, last);
}

void create_indices(MPI_Comm comm, const Indices& indices, OwnedIS& set) {
  call(ISCreateGeneral(comm, static_cast<PetscInt>(indices.size()), indices.data(),
                       PETSC_COPY_VALUES, set.out()));
}

void create_vector(Mat A, bool like_rows, const Values& values, OwnedVec& vector) {
  call(MatCreateVecs(A, like_rows ? nullptr : vector.out(), like_rows ? vector.out() : nullptr));
  fill(vector, values);
}

void create_sparse(const Table& table, std::size_t rows, std::size_t columns, OwnedMat& matrix) {
  constexpr int usual_row = 8;
  call(MatCreateAIJ(world(), static_cast<PetscInt>(rows), static_cast<PetscInt>(columns),
                    table.rows, table.columns, usual_row, nullptr, usual_row, nullptr,
                    matrix.out()));
  call(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  for (const PetscInt i : own_rows_of(matrix)) {
    for (int j = 0; j < table.columns; ++j) {
      if (table(i, j) != 0) call(MatSetValue(matrix, i, j, table(i, j), INSERT_VALUES));
    }
  }
  assemble(matrix);
}

Table tridiagonal(int size) {
  Table table(size, size);
  table.shift(4.0 / 6);
  for (int i = 1; i < size; ++i) table(i, i - 1) = table(i - 1, i) = 1.0 / 6;
  return table;
}

Values entries_of(Mat A) {
  OwnedMat dense;
  call(MatConvert(A, MATDENSE, MAT_INITIAL_MATRIX, dense.out()));
  PetscInt rows = 0;
  PetscInt columns = 0;
  call(MatGetSize(dense, &rows, &columns));
  Table table(static_cast<int>(rows), static_cast<int>(columns));
  const Indices all = range_of(0, columns);
  Values row(columns);
  for (const PetscInt i : own_rows_of(dense)) {
    call(MatGetValues(dense, 1, &i, columns, all.data(), row.data()));
    for (PetscInt j = 0; j < columns; ++j) table(i, j) = row[j];
  }
  MPI_Allreduce(MPI_IN_PLACE, table.values.data(), static_cast<int>(table.values.size()),
                MPI_DOUBLE, MPI_SUM, farfield::petsc::comm_of(A));
  return table.values;
}

Solution solve_by_options(Mat A, const Table& exact, const Values& side, const std::string& options,
                          bool transpose) {
  const Options scope("-ksp_rtol 1e-6 -ksp_max_it 300 " + options);
  OwnedKSP ksp;
  OwnedVec x;
  OwnedVec b;
  create_vector(A, true, side, b);
  call(VecDuplicate(b, x.out()));
  call(KSPCreate(world(), ksp.out()));
  call(KSPSetOperators(ksp, A, A));
  call(KSPSetFromOptions(ksp));
  call((transpose ? KSPSolveTranspose : KSPSolve)(ksp, b, x));
  Solution result{};
  call(KSPGetConvergedReason(ksp, &result.reason));
  call(KSPGetIterationNumber(ksp, &result.iterations));
  const Values solution = values_of(x);
  result.residual =
      relative_error(transpose ? exact.transposed() * solution : exact * solution, side);
  return result;
}

Twin::Twin(const Tensor& kernel, const Cloud& targets, const Cloud& sources,
           const std::string& options)
    : table(kernel, targets, sources) {
  create_fmm(targets, sources, "-mat_fmm_tol 1e-11 " + options, fmm.out());
}

Twin::Twin(const Formula& formula, const Cloud& points, const std::string& options)
    : Twin(as_tensor(formula, points.dimension), points, points,
           "-mat_fmm_kernel " + formula.name + " -mat_fmm_length_scale " +
               std::to_string(formula.length_scales[0]) + " " + options) {}

void Twin::shift(double amount) {
  call(MatShift(fmm, amount));
  table.shift(amount);
}

void Twin::scale(double factor) {
  call(MatScale(fmm, factor));
  for (double& value : table.values) value *= factor;
}

void Twin::scale(const Values& left, const Values& right) {
  OwnedVec vectors[2];
  if (!left.empty()) create_vector(fmm, true, left, vectors[0]);
  if (!right.empty()) create_vector(fmm, false, right, vectors[1]);
  call(MatDiagonalScale(fmm, vectors[0], &left == &right ? vectors[0] : vectors[1]));
  for (int j = 0; j < table.columns; ++j) {
    for (int i = 0; i < table.rows; ++i)
      table(i, j) *= (left.empty() ? 1 : left[i]) * (right.empty() ? 1 : right[j]);
  }
}

void Twin::add(double factor, Mat other, const Table& entries) {
  call(MatAXPY(fmm, factor, other, DIFFERENT_NONZERO_PATTERN));
  table.add(factor, entries);
}

void Twin::add_sparse(double factor, const Table& entries) {
  OwnedMat sparse;
  create_sparse(entries, own_rows_of(fmm).size(), own_columns_of(fmm).size(), sparse);
  add(factor, sparse, entries);
  call(MatScale(sparse, 7));  // which must not reach the sum
}

double Twin::error_of(const Values& values, const Values& right) const {
  if (values.size() != right.size()) return HUGE_VAL;
  double squares = 0;
  for (std::size_t k = 0; k < values.size(); ++k) squares += std::pow(values[k] - right[k], 2);
  return std::sqrt(squares) / (1 + table.norm(NORM_FROBENIUS));
}

void Twin::check() const {
  const Values weights = normal_values(table.columns, 1);
  CHECK(error_of(multiply(fmm, weights), table * weights) < 1e-9);
  CHECK(error_of(entries_of(fmm), table.values) < 1e-12);
}

}  // namespace test
