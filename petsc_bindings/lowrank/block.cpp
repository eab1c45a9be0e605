#include "lowrank/block.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/random.hpp"
#include "versions.hpp"

namespace farfield::lowrank {
namespace {

using petsc::call;
using petsc::OwnedMat;

void wrap_small(const Dense& small, OwnedMat& matrix) {
  call(MatCreateSeqDense(PETSC_COMM_SELF, small.rows(), small.columns(),
                         const_cast<double*>(small.column(0)), matrix.out()));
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

Block::Block(Shape shape, int columns, int capacity)
    : shape_(std::move(shape)),
      columns_(columns),
      capacity_(std::max({columns, capacity, 1})),
      bv_(std::make_unique<petsc::Owned<BV, BVDestroy>>()) {
  call(BVCreate(shape_.petsc_comm, bv_->out()));
  call(BVSetSizes(*bv_, shape_.rows, static_cast<PetscInt>(shape_.total), capacity_));
  call(BVSetType(*bv_, BVSVEC));
  call(BVSetMatMultMethod(*bv_, BV_MATMULT_MAT));
}

Block Block::random(const Shape& shape, int columns, Noise& noise) {
  Block block(shape, columns);
  block.with_rows([&](DenseView rows) { noise.fill(rows, shape.first); });
  return block;
}

Block Block::unit_vectors(const Shape& shape, const std::vector<std::int64_t>& indices) {
  Block block(shape, static_cast<int>(indices.size()));
  block.with_rows([&](DenseView rows) {
    for (int j = 0; j < rows.columns; ++j) {
      const std::int64_t row = indices[j] - shape.first;
      if (row >= 0 && row < shape.rows) rows.column(j)[row] = 1;
    }
  });
  return block;
}

Block Block::identity(const Shape& shape) {
  std::vector<std::int64_t> all(shape.total);
  std::iota(all.begin(), all.end(), 0);
  return unit_vectors(shape, all);
}

BV Block::bv() const {
  call(BVSetActiveColumns(*bv_, 0, columns_));
  return *bv_;
}

void Block::with_rows(const std::function<void(DenseView)>& use) const {
  double* data = nullptr;
  call(BVGetArray(*bv_, &data));
  const DenseView rows{data, shape_.rows, columns_, petsc::stride_of(*bv_)};
  const auto restore = [&](double* own) { (void)BVRestoreArray(*bv_, &own); };
  const std::unique_ptr<double, decltype(restore)> scope(data, restore);
  use(rows);
}

Dense Block::gather(const std::vector<std::int64_t>& indices) const {
  Dense result(static_cast<int>(indices.size()), columns_);
  with_rows([&](DenseView rows) {
    for (int i = 0; i < result.rows(); ++i) {
      const std::int64_t row = indices[i] - shape_.first;
      for (int j = 0; j < columns_ && row >= 0 && row < shape_.rows; ++j)
        result(i, j) = rows.column(j)[row];
    }
  });
  shape_.comm.reduce(result.values, MPI_SUM);
  return result;
}

Dense Block::dot(const Block& other) const {
  Dense result(columns_, other.columns_);
  if (result.values.empty()) return result;
  OwnedMat matrix;
  wrap_small(result, matrix);
  call(BVDot(other.bv(), bv(), matrix));
  return result;
}

Dense Block::gram() const {
  Dense result(columns_, columns_);
  with_rows([&](DenseView rows) { add_gram(1, rows.transposed(), result); });
  shape_.comm.reduce(result.values, MPI_SUM);
  require_finite_sum(result.trace());
  return result;
}

double Block::sum_of_squares() const {
  double sum = 0;
  with_rows([&](DenseView rows) { sum = petsc::sum_of_squares(rows); });
  sum = shape_.comm.reduced(sum, MPI_SUM);
  require_finite_sum(sum);
  return sum;
}

std::vector<double> Block::norms() const {
  std::vector<double> result(columns_);
  with_rows([&](DenseView rows) {
    for (int j = 0; j < columns_; ++j) result[j] = petsc::sum_of_squares(rows.part(j, 1));
  });
  shape_.comm.reduce(result, MPI_SUM);
  for (double& norm : result) {
    require_finite_sum(norm);
    norm = std::sqrt(norm);
  }
  return result;
}

Block Block::times(const Dense& coefficients) const {
  Block result(shape_, coefficients.columns());
  result.add(1, *this, coefficients);
  return result;
}

void Block::add(double factor, const Block& other, const Dense& coefficients) {
  if (coefficients.values.empty()) return;
  OwnedMat matrix;
  wrap_small(coefficients, matrix);
  call(BVMult(bv(), factor, 1, other.bv(), matrix));
}

void Block::scale_rows(const std::vector<double>& factors) const {
  with_rows([&](DenseView rows) {
    for (int j = 0; j < rows.columns; ++j) {
      for (int i = 0; i < rows.rows; ++i) rows.column(j)[i] *= factors[i];
    }
  });
}

void Block::append(const Block& other) {
  const int first = std::exchange(columns_, columns_ + other.columns_);
  if (columns_ > capacity_) {
    capacity_ = columns_;
    call(BVResize(*bv_, capacity_, PETSC_TRUE));
  }
  with_rows([&](DenseView rows) {
    other.with_rows([&](DenseView more) { petsc::copy(more, rows.part(first, more.columns)); });
  });
}

Block Block::copy(int first) const {
  Block result(shape_, columns_ - first);
  with_rows([&](DenseView rows) {
    result.with_rows([&](DenseView kept) { petsc::copy(rows.part(first, kept.columns), kept); });
  });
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
    block.remove(basis);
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
    block.with_rows([&](DenseView rows) {
      if (!failed) divide_by_transpose(rows, factor);
      for (int j = 0; j < rows.columns; ++j) {
        if (lacking[j] != 0) repairs.fill(rows.part(j, 1), shape.first);
      }
    });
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
