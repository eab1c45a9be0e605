#include "lowrank/block.hpp"

#include <slepcsys.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/random.hpp"
#include "host_vector.hpp"
#include "lowrank/bands.hpp"

namespace farfield::lowrank {
namespace {

using petsc::call;

void copy_by_bands(DenseView from, DenseView to) {
  for_each_band(from.rows, [&](Band band) { copy(band.of(from), band.of(to)); });
}

/// Adds the sum of the squares of each column to its entry in one row.
void add_squares(DenseView columns, Dense& sums) {
  for (int j = 0; j < columns.columns; ++j) sums(0, j) += sum_of_squares(columns.part(j, 1));
}

void require_finite_sum(double sum) {
  if (!std::isfinite(sum))
    fail(Error::Kind::not_finite, "a product of the matrix is NaN, or too large to square");
}

/// Whether a Gram matrix is so near the identity that one step of Cholesky's method ends the work.
bool is_near_identity(const Dense& gram) {
  double squares = 0;
  for (int j = 0; j < gram.columns(); ++j) {
    for (int i = j; i < gram.rows(); ++i) squares += std::pow(gram(i, j) - (i == j ? 1 : 0), 2);
  }
  return squares < 0.1;
}

}  // namespace

void start_slepc() {
  if (SlepcInitializeCalled) return;
  call(SlepcInitializeNoArguments());
  call(PetscRegisterFinalize(
      [] { return SlepcInitializeCalled ? SlepcFinalize() : static_cast<PetscErrorCode>(0); }));
}

void Noise::fill(DenseView columns, std::int64_t first) {
  for (int j = 0; j < columns.columns; ++j)
    fill_normal(seed, stream++, first, columns.column(j), columns.rows);
}

void Noise::fill_signs(DenseView columns, std::int64_t first) {
  for (int j = 0; j < columns.columns; ++j)
    farfield::fill_signs(seed, stream++, first, columns.column(j), columns.rows);
}

Block::Block(Shape shape, int columns, int capacity)
    : shape_(std::move(shape)), columns_(columns), capacity_(std::max(columns, capacity)) {
  const std::size_t size = static_cast<std::size_t>(shape_.rows) * capacity_;
  values_.reset(new double[size]);  // make_unique would touch all of it
  prefer_huge_pages(values_.get(), size * sizeof(double));
  if (columns > 0) for_each_band(shape_.rows, [&](Band band) { set_zero(band.of(rows())); });
}

Block Block::unset(const Shape& shape, int columns) {
  Block block(shape, 0, columns);
  block.columns_ = columns;
  return block;
}

Block Block::random(const Shape& shape, int columns, Noise& noise) {
  Block block = unset(shape, columns);
  noise.fill(block.rows(), shape.first);
  return block;
}

Block Block::random_signs(const Shape& shape, int columns, Noise& noise) {
  Block block = unset(shape, columns);
  noise.fill_signs(block.rows(), shape.first);
  return block;
}

Block Block::unit_vectors(const Shape& shape, const std::vector<std::int64_t>& indices) {
  Block block(shape, static_cast<int>(indices.size()));
  for (int j = 0; j < block.columns(); ++j) {
    const std::int64_t row = indices[j] - shape.first;
    if (row >= 0 && row < shape.rows) block.rows().column(j)[row] = 1;
  }
  return block;
}

Block Block::identity(const Shape& shape) {
  std::vector<std::int64_t> all(shape.total);
  std::iota(all.begin(), all.end(), 0);
  return unit_vectors(shape, all);
}

void Block::set_column(int column, Vec vector) const {
  const double* entries = nullptr;
  call(VecGetArrayRead(vector, &entries));
  std::copy_n(entries, shape_.rows, rows().column(column));
  call(VecRestoreArrayRead(vector, &entries));
}

void Block::copy_column(int column, petsc::OwnedVec& vector) const {
  const double* entries = rows().column(column);
  call(VecDestroy(vector.out()));
  petsc::create_vector(shape_.petsc_comm, {entries, entries + shape_.rows}, vector);
}

Dense Block::gather(const std::vector<std::int64_t>& indices) const {
  Dense result(static_cast<int>(indices.size()), columns_);
  for (int i = 0; i < result.rows(); ++i) {
    const std::int64_t row = indices[i] - shape_.first;
    for (int j = 0; j < columns_ && row >= 0 && row < shape_.rows; ++j)
      result(i, j) = rows().column(j)[row];
  }
  shape_.comm.reduce(result.values, MPI_SUM);
  return result;
}

Dense Block::dot(const Block& other) const {
  Dense result(columns_, other.columns_);
  if (result.values.empty()) return result;
  sum_over_bands(shape_.rows, result, [&](Band band, Dense& sum) {
    add_product(1, band.of(rows()).transposed(), band.of(other.rows()), sum);
  });
  shape_.comm.reduce(result.values, MPI_SUM);
  return result;
}

Dense Block::gram() const {
  Dense result(columns_, columns_);
  sum_over_bands(shape_.rows, result,
                 [&](Band band, Dense& sum) { add_gram(1, band.of(rows()).transposed(), sum); });
  shape_.comm.reduce(result.values, MPI_SUM);
  require_finite_sum(result.trace());
  return result;
}

double Block::sum_of_squares() const {
  const std::vector<double> each = norms();
  const double sum = std::inner_product(each.begin(), each.end(), each.begin(), 0.0);
  require_finite_sum(sum);
  return sum;
}

double Block::sum_of_products(const Block& other) const {
  Dense sum(1, 1);
  sum_over_bands(shape_.rows, sum, [&](Band band, Dense& partial) {
    for (int j = 0; j < columns_; ++j) {
      add_product(1, band.of(rows()).part(j, 1).transposed(), band.of(other.rows()).part(j, 1),
                  partial);
    }
  });
  return shape_.comm.reduced(sum(0, 0), MPI_SUM);
}

std::vector<double> Block::roots_of_sums(Dense squares) const {
  shape_.comm.reduce(squares.values, MPI_SUM);
  for (double& sum : squares.values) {
    require_finite_sum(sum);
    sum = std::sqrt(sum);
  }
  return std::move(squares.values);
}

std::vector<double> Block::norms() const {
  Dense squares(1, columns_);
  sum_over_bands(shape_.rows, squares,
                 [&](Band band, Dense& sums) { add_squares(band.of(rows()), sums); });
  return roots_of_sums(std::move(squares));
}

std::vector<double> Block::norms_of_product(const Dense& coefficients) const {
  Dense squares(1, coefficients.columns());
  sum_over_bands(shape_.rows, squares, [&](Band band, Dense& sums) {
    add_squares(product(band.of(rows()), coefficients), sums);
  });
  return roots_of_sums(std::move(squares));
}

Block Block::times(const Dense& coefficients) const {
  Block result = unset(shape_, coefficients.columns());
  for_each_band(shape_.rows, [&](Band band) {
    set_zero(band.of(result.rows()));
    add_product(1, band.of(rows()), coefficients, band.of(result.rows()));
  });
  return result;
}

void Block::transform(const Dense& coefficients) {
  for_each_band(shape_.rows, [&](Band band) {
    petsc::copy(product(band.of(rows()), coefficients), band.of(rows()));
  });
  columns_ = coefficients.columns();
}

void Block::add(double factor, const Block& other, const Dense& coefficients) {
  if (coefficients.values.empty()) return;
  for_each_band(shape_.rows, [&](Band band) {
    add_product(factor, band.of(other.rows()), coefficients, band.of(rows()));
  });
}

void Block::scale_rows(const std::vector<double>& factors) const {
  for_each_band(shape_.rows, [&](Band band) {
    for (int j = 0; j < columns_; ++j) {
      for (int i = band.first; i < band.first + band.count; ++i) rows().column(j)[i] *= factors[i];
    }
  });
}

void Block::scale_columns(const std::vector<double>& factors) const {
  for_each_band(shape_.rows, [&](Band band) {
    for (int j = 0; j < columns_; ++j) {
      for (int i = band.first; i < band.first + band.count; ++i) rows().column(j)[i] *= factors[j];
    }
  });
}

void Block::append(const Block& other) {
  const int wanted = columns_ + other.columns_;
  if (wanted > capacity_) {
    Block larger(shape_, 0, wanted + columns_);
    copy_by_bands(rows(), larger.rows().part(0, columns_));
    capacity_ = larger.capacity_;
    values_ = std::move(larger.values_);
  }
  copy_by_bands(other.rows(), rows().part(columns_, other.columns_));
  columns_ = wanted;
}

Block Block::split_off(int first) {
  if (first == 0) return std::exchange(*this, Block(shape_, 0));
  Block last = copy(first);
  columns_ = first;
  return last;
}

Block Block::copy(int first) const {
  Block result = unset(shape_, columns_ - first);
  copy_by_bands(rows().part(first, result.columns_), result.rows());
  return result;
}

Dense Block::remove(const Block& basis) {
  Dense coefficients = basis.dot(*this);
  add(-1, basis, coefficients);
  return coefficients;
}

// Cholesky QR, repeated. It is all matrix products, where Gram and Schmidt's method and
// Householder's wait on memory. With the shift, a round gains about six digits of the condition.
void orthonormalize(Block& block, const Block& basis, std::uint64_t seed) {
  const Shape& shape = block.shape();
  Noise repairs = Noise::of(seed, Noise::Use::repair, std::uint64_t(basis.columns()) << 20);
  for (int round = 0; round < 20; ++round) {
    if (round > 0) block.remove(basis);
    const Dense gram = block.gram();
    const bool is_last = (round > 0 || basis.columns() == 0) && is_near_identity(gram);
    const double shift = is_last ? 0 : 1e-14 * gram.trace();
    const Dense factor = cholesky_with_jitter(gram, shift);
    const bool failed = shape.comm.any(factor.rows() != gram.rows());
    // Rounding lends most dependent columns a direction, but not exact zeros or copies.
    std::vector<int> lacking(block.columns());
    for (int j = 0; j < block.columns(); ++j)
      lacking[j] = int{failed || (round % 4 == 3 && factor(j, j) * factor(j, j) < 1e-6)};
    shape.comm.reduce(lacking, MPI_MAX);
    const DenseView rows = block.rows();
    if (!failed)
      for_each_band(rows.rows, [&](Band band) { divide_by_transpose(band.of(rows), factor); });
    for (int j = 0; j < rows.columns; ++j) {
      if (lacking[j] != 0) repairs.fill(rows.part(j, 1), shape.first);
    }
    if (is_last) return;
  }
  fail(Error::Kind::failed, "a block of ", block.columns(), " columns cannot be made orthonormal");
}

void orthonormalize(Block& block, std::uint64_t seed) {
  orthonormalize(block, Block(block.shape(), 0), seed);
}

int columns_that_fit(const Shape& shape, double share) {
  const double rows = std::max(1, shape.rows);
  const double most =
      std::min({share * memory_for_each_rank() / (8 * rows),
                static_cast<double>(PETSC_MAX_INT) / static_cast<double>(shape.total + 1), 1e9});
  return shape.comm.reduced(static_cast<int>(most), MPI_MIN);
}

}  // namespace farfield::lowrank
