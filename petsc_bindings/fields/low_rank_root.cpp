// The low-rank square root of Blanchard's thesis, 7.2, held to each point's variance too: the
// Frobenius norm alone is content long before a rough field has its variance.
#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "fields/root.hpp"
#include "kernels/binding.hpp"
#include "lowrank/bands.hpp"
#include "lowrank/range_finder.hpp"
#include "mat/context.hpp"
#include "near/host_entries.hpp"

namespace farfield::fields {
namespace {

using lowrank::Block;
using lowrank::Noise;
using lowrank::RangeFinder;

/// A field is factor × rotationᵀ × noise. With the rotation to the principal axes undone in the
/// noise, a field does not depend on how rounding has turned the axes of equal eigenvalues.
class FactorRoot : public Sampler {
 public:
  FactorRoot(const Operand& matrix, Dense factor, std::optional<Dense> rotation, double error,
             std::uint64_t seed)
      : factor_(std::move(factor)), rotation_(std::move(rotation)), seed_(seed) {
    summary.rank = factor_.columns();
    summary.error = error;
    summary.operand = matrix;
  }

  void draw(std::int64_t first, DenseView fields) override {
    constexpr int run = 1024;
    for (int done = 0; done < fields.columns; done += run) {
      const DenseView part = fields.part(done, std::min(run, fields.columns - done));
      Dense noise(rotation_ ? rotation_->rows() : factor_.columns(), part.columns);
      Noise::of(seed_, Noise::Use::field, first + done).fill(noise, 0);
      if (rotation_) noise = product(rotation_->transposed(), noise);
      set_zero(part);
      add_product(1, factor_, noise, part);
    }
  }

 private:
  Dense factor_;
  std::optional<Dense> rotation_;
  std::uint64_t seed_;
};

/// Each variance gets a jitter in proportion to itself, so that a large one does not swamp the
/// small ones. If small entries are mere rounding, all get that of the largest. Empty if neither
/// serves.
Dense cholesky_factor(const Dense& covariance, double largest) {
  const int size = covariance.rows();
  const double jitter = 1e-16 * size;
  std::vector<double> deviations(size);
  for (int i = 0; i < size; ++i)
    deviations[i] = std::sqrt(std::max(covariance(i, i), lowrank::rounding_share * largest));
  Dense factor = covariance;
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) factor(i, j) /= deviations[i] * deviations[j];
  }
  factor = cholesky_with_jitter(factor, jitter);
  if (factor.rows() != size) return cholesky_with_jitter(covariance, jitter * largest);
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) factor(i, j) *= deviations[i];
  }
  return factor;
}

/// The Cholesky factor of the whole matrix, which every rank computes.
std::unique_ptr<Sampler> whole_root(const Covariance& covariance, std::uint64_t seed) {
  const lowrank::Shape& shape = covariance.matrix.rows();
  std::vector<std::int64_t> all(shape.total);
  std::iota(all.begin(), all.end(), 0);
  const auto size = static_cast<int>(shape.total);
  Dense whole = covariance.matrix.columns_at(all).gather(all);
  whole = cholesky_factor(whole, covariance.largest);
  if (shape.comm.any(whole.rows() != size)) reject_indefinite();
  Dense own(shape.rows, size);
  copy({whole.column(0) + shape.first, shape.rows, size, size}, own);
  double error = 0;
  for (int i = 0; i < shape.rows; ++i) {
    const double variance = petsc::sum_of_squares({&own(i, 0), 1, size, shape.rows});
    const bool is_zero = covariance.variances[i] < covariance.scale_at(i);
    error = std::max(error, std::abs(variance - covariance.variances[i]) /
                                (is_zero ? covariance.largest : covariance.variances[i]));
  }
  return std::make_unique<FactorRoot>(covariance.matrix, std::move(own), std::nullopt,
                                      shape.comm.reduced(error, MPI_MAX), seed);
}

/// Nyström's factor A Q (Qᵀ A Q)^(-1/2). It takes no more products than Q (Qᵀ A Q)^(1/2), and its
/// error is far smaller.
Block sketched_factor(const RangeFinder& finder, const Operand& matrix, double accuracy) {
  lowrank::SmallFactors small =
      small_eigenpairs(matrix.comm(), finder.basis().dot(finder.image()), lowrank::Order::value);
  if (small.values.back() <
      -std::max(accuracy / 2, 2 * matrix.plan().estimated_error) * finder.norm())
    reject_indefinite();
  // Negative values show how large the product's error is, and the inverse fades out there.
  const double noise = std::max(0.0, -2 * small.values.back()) + 1e-14 * small.values[0];
  Dense scaled = small.left;
  for (int j = 0; j < scaled.columns(); ++j) {
    const double value = std::max(small.values[j], 0.0);
    const double root = std::sqrt(value / (value * value + noise * noise));
    for (int i = 0; i < scaled.rows(); ++i) scaled(i, j) *= root;
  }
  return finder.image().times(product(scaled, small.left.transposed()));
}

/// For each rank from 0 on, the worst relative error of a variance.
std::vector<double> variance_errors(const Block& factor, const Covariance& covariance) {
  std::vector<double> errors(factor.columns() + 1);
  errors[0] = 1;
  std::mutex mutex;
  lowrank::for_each_band(factor.shape().rows, [&](lowrank::Band band) {
    const DenseView rows = band.of(factor.rows());
    std::vector<double> worst(rows.columns);
    std::vector<double> lost(rows.rows);
    std::vector<double> inverse_scales(rows.rows);
    for (int i = 0; i < rows.rows; ++i) {
      lost[i] = covariance.variances[band.first + i];
      inverse_scales[i] = 1 / covariance.scale_at(band.first + i);
    }
    for (int j = 0; j < rows.columns; ++j) {
      double largest = 0;
      for (int i = 0; i < rows.rows; ++i) {
        lost[i] -= rows.column(j)[i] * rows.column(j)[i];
        largest = std::max(largest, std::abs(lost[i]) * inverse_scales[i]);
      }
      worst[j] = largest;
    }
    const std::lock_guard lock(mutex);
    for (int j = 0; j < rows.columns; ++j) errors[j + 1] = std::max(errors[j + 1], worst[j]);
  });
  factor.shape().comm.reduce(errors, MPI_MAX);
  return errors;
}

/// The factor at the least rank that keeps the accuracy, or else at its full rank.
std::unique_ptr<Sampler> truncate(const RangeFinder& finder, const Covariance& covariance,
                                  const Wanted& wanted) {
  const Operand& matrix = covariance.matrix;
  Block factor = sketched_factor(finder, matrix, wanted.accuracy);
  const lowrank::SmallFactors axes =
      small_eigenpairs(matrix.comm(), factor.dot(factor), lowrank::Order::value);
  factor.transform(axes.left);
  const std::vector<double> errors = variance_errors(factor, covariance);
  const auto error_at = [&](int rank) {
    const double dropped = std::sqrt(lowrank::squares_from(axes.values, rank));
    return std::max(errors[rank], (dropped + finder.remainder()) / finder.norm());
  };
  int rank = 1;
  while (rank < factor.columns() && (error_at(rank) > wanted.accuracy ||
                                     axes.values[rank] > (1 - 1e-6) * axes.values[rank - 1])) {
    ++rank;
  }
  Dense own(matrix.rows().rows, rank);
  copy(factor.rows().part(0, rank), own);
  return std::make_unique<FactorRoot>(matrix, std::move(own), axes.left.first_columns(rank),
                                      error_at(rank), wanted.seed);
}

/// About the rank that will be needed: the rest of the spectrum has at least (its sum)² ÷ (the sum
/// of its squares) values.
double predicted_rank(const RangeFinder& finder, const Covariance& covariance, double accuracy) {
  const double trace = covariance.matrix.comm().reduced(
      std::accumulate(covariance.variances.begin(), covariance.variances.end(), 0.0), MPI_SUM);
  const double lost = trace - finder.basis().sum_of_products(finder.image()) - accuracy * trace;
  return finder.basis().columns() + (lost > 0 ? 2 * std::pow(lost / finder.remainder(), 2) : 0);
}

/// Whether it is a MATFMM whose kernel falls about linearly from the origin, as the exponential
/// does. A low rank would make its fields smooth, even where it keeps their variance.
bool has_kink(const Operand& matrix) {
  if (!petsc::is_fmm(matrix.matrix()) || !petsc::is_known_symmetric(matrix.matrix())) return false;
  const petsc::Context& context = petsc::context_of(matrix.matrix());
  const Kernel kernel = petsc::kernel_of(matrix.matrix());
  const auto dimension = static_cast<int>(context.dimension);
  if (!context.shape.is_scalar() ||
      !bind_kernel(kernel, std::vector<double>(dimension, 1)).traits.translation_invariant)
    return false;
  Dense points(dimension, 3);
  points(0, 1) = 1e-3;
  points(0, 2) = 2e-3;
  const PointList list = list_of(points.values, dimension);
  double values[3];
  HostEntries(kernel.with_length_scale(1), dimension).fill(list.part(0, 1), list, values);
  return values[0] - values[2] < 3 * (values[0] - values[1]);
}

/// In flops for each point. A Krylov root takes a preconditioner, and some 20 products a field.
struct Costs {
  double size;
  double count;

  double product() const { return std::min(20 * size, 3e4); }
  double krylov() const { return 1e6 + 20 * count * product(); }
  double low_rank(double rank) const { return rank * (2 * product() + 20 * rank + 2 * count); }
  double whole() const { return size * (size / 3 + 300 + 2 * count); }
};

}  // namespace

std::unique_ptr<Sampler> low_rank_root(const Covariance& covariance, const Wanted& wanted) {
  const Operand& matrix = covariance.matrix;
  if (matrix.rows().total <= lowrank::few_rows) return whole_root(covariance, wanted.seed);
  const bool must = wanted.kind == RootKind::low_rank;
  const Costs costs{static_cast<double>(matrix.rows().total), must ? 1 : wanted.count};
  const bool whole_suits = costs.size <= 4096 && (must || costs.whole() < costs.krylov());
  if (!must && (costs.count <= 64 || costs.size * costs.krylov() < 1e13) && has_kink(matrix))
    return whole_suits ? whole_root(covariance, wanted.seed) : nullptr;
  RangeFinder finder(matrix, true, 0, wanted.seed);
  do {
    const double rank = predicted_rank(finder, covariance, wanted.accuracy);
    if (whole_suits && matrix.comm().any(rank > 128 && costs.whole() < costs.low_rank(rank)))
      return whole_root(covariance, wanted.seed);
    // A low rank keeps a smooth field smooth to the last digits, so it is tried for longer.
    if (!must && matrix.comm().any(rank > 512 && costs.krylov() < costs.low_rank(rank)))
      return nullptr;
    if (matrix.comm().any(rank > 1.5 * finder.basis().columns() ||
                          finder.remainder() > 0.7 * wanted.accuracy * finder.norm()))
      continue;
    std::unique_ptr<Sampler> root = truncate(finder, covariance, wanted);
    if (root->summary.error <= wanted.accuracy) return root;
  } while (finder.grow());
  return must ? truncate(finder, covariance, wanted) : nullptr;
}

}  // namespace farfield::fields
