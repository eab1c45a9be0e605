#include "lowrank/range_finder.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "lowrank/residuals.hpp"
#include "lowrank/solvers.hpp"

namespace farfield::lowrank {
namespace {

constexpr int probe_count = 16;
constexpr int first_capacity = 256;
/// A block that leaves more than this share of the remainder is followed by a random one. Images
/// alone would miss the copies of a multiple value.
constexpr double quick_fall = 0.7;

/// Grows the basis until it leaves a share of the accuracy, and returns the squares that truncation
/// may add. The margin is for the product's error and for that of the estimate.
double grow_to_accuracy(RangeFinder& finder, const Operand& matrix, double accuracy, double share) {
  const double coarseness = matrix.plan().estimated_error;
  const double aim = std::max(accuracy - coarseness, coarseness);
  while (finder.basis().columns() == 0 || finder.remainder() > share * aim * finder.norm()) {
    if (!finder.grow()) break;
  }
  return std::pow(aim * finder.norm(), 2) - 1.8 * std::pow(finder.remainder(), 2);
}

/// Sets the residuals. The last pairs are hardly larger than what the basis leaves, so their
/// residuals may be too large. Then those join the basis, as in Davidson's method, and `decompose`
/// finds as many pairs again. The new pairs leave less of the matrix than the old ones did.
void settle_last_pairs(RangeFinder& finder, const Request& request, Factors& factors,
                       const std::function<Factors(int rank)>& decompose,
                       const std::function<Block(int first)>& residual_vectors) {
  constexpr int most_rounds = 3;
  const Communicator& comm = finder.basis().shape().comm;
  const int rank = factors.left.columns();
  const double remainder = factors.remainder.value();
  const double allowed = request.allowed_residual();
  // No residual is larger than what the basis leaves.
  std::vector<double> residuals(rank, finder.remainder());
  const auto first_above = [&](double share) {
    int k = 0;
    while (k < rank && residuals[k] <= share * std::abs(factors.values[k])) ++k;
    return comm.reduced(k, MPI_MIN);
  };
  for (int round = 0, first = first_above(allowed); first < rank; ++round) {
    const Block vectors = residual_vectors(first);
    const std::vector<double> norms = vectors.norms();
    std::copy(norms.begin(), norms.end(), residuals.begin() + first);
    const int weak = first_above(allowed);
    if (weak == rank || request.iterations || round == most_rounds ||
        !finder.add(vectors.copy(std::max(weak - first, 0))))
      break;
    factors = decompose(rank);
  }
  factors.residuals = residuals;
  factors.remainder = remainder;
  factors.iterations = request.iterations.value_or(0);
}

}  // namespace

RangeFinder::RangeFinder(Operand matrix, bool symmetric, int iterations, std::uint64_t seed)
    : matrix_(std::move(matrix)),
      symmetric_(symmetric || petsc::is_known_symmetric(matrix_.matrix())),
      iterations_(iterations),
      noise_(Noise::of(seed, Noise::Use::sketch)),
      // The basis and the image, a copy of each, and the small matrices of their decomposition.
      most_(std::min({columns_that_fit(matrix_.rows(), 1.0 / 8),
                      columns_that_fit(matrix_.columns(), 1.0 / 8), 12'000})),
      basis_(matrix_.rows(), 0, std::min(most_, first_capacity)),
      image_(matrix_.columns(), 0, std::min(most_, first_capacity)) {
  require_room(matrix_.rows(), 8, 2 * probe_count);
  require_room(matrix_.columns(), 8, 2 * probe_count);
  measure(draw_outside(probe_count));
}

double RangeFinder::norm() const { return std::sqrt(captured_ + remainder_ * remainder_); }

Block RangeFinder::multiply_transpose(const Block& block) const {
  return symmetric_ ? matrix_.multiply(block) : matrix_.multiply_transpose(block);
}

Block RangeFinder::draw_outside(int columns) {
  Block block = matrix_.multiply(Block::random_signs(matrix_.columns(), columns, noise_));
  block.remove(basis_);
  return block;
}

void RangeFinder::measure(Block probes) {
  probes_ = std::move(probes);
  remainder_ = std::sqrt(probes_->sum_of_squares() / probe_count);
}

int RangeFinder::room() const {
  return static_cast<int>(std::min<std::int64_t>(matrix_.largest_rank(), most_) - basis_.columns());
}

bool RangeFinder::add(Block directions) {
  if (directions.columns() > room()) return false;
  orthonormalize(directions, basis_, noise_.seed);
  image_.append(multiply_transpose(directions));
  basis_.append(directions);
  return true;
}

Block RangeFinder::draw_block(int columns) {
  Block block = columns < probe_count ? draw_outside(columns) : std::move(*probes_);
  if (columns > probe_count) block.append(draw_outside(columns - probe_count));
  return block;
}

bool RangeFinder::grow() {
  const int size = basis_.columns();
  const int left = room();
  if (left <= 0) return false;
  const int width = std::min(left, std::max(1, size / (3 * probe_count)) * probe_count);
  const bool takes_image = symmetric_ && iterations_ == 0 && falls_quickly_ && width == probe_count;
  Block block = takes_image ? image_.copy(size - width) : draw_block(width);
  if (takes_image) block.remove(basis_);
  orthonormalize(block, basis_, noise_.seed);
  for (int iteration = 0; iteration < iterations_; ++iteration) {
    Block other = multiply_transpose(block);
    orthonormalize(other, noise_.seed);
    block = matrix_.multiply(other);
    block.remove(basis_);
    orthonormalize(block, basis_, noise_.seed);
  }
  const Block more = multiply_transpose(block);
  captured_ += more.sum_of_squares();
  basis_.append(block);
  image_.append(more);
  // Probes that have not entered the basis serve again.
  if (takes_image) probes_->remove(block);
  const double before = remainder_;
  measure(takes_image ? std::move(*probes_) : draw_outside(probe_count));
  falls_quickly_ = !matrix_.comm().any(remainder_ > quick_fall * before);
  return true;
}

Factors svd_from_image(const Block& basis, const Block& image, std::uint64_t seed,
                       const std::function<int(const std::vector<double>&)>& choose) {
  Block right_basis = image.copy();
  orthonormalize(right_basis, seed);
  const SmallFactors small = small_svd(basis.shape().comm, image.dot(right_basis));
  const int rank = choose(small.values);
  Factors factors = lift(basis, small, rank);
  factors.right = right_basis.times(small.right.first_columns(rank));
  return factors;
}

Factors svd_to_accuracy(const Operand& matrix, const Request& request) {
  RangeFinder finder(matrix, false, request.iterations.value_or(0), request.seed);
  const double allowed = grow_to_accuracy(finder, matrix, request.accuracy.value(), 0.5);
  const auto decompose = [&](std::optional<int> rank) {
    return svd_from_image(finder.basis(), finder.image(), request.seed, [&](const auto& values) {
      return rank.value_or(rank_within(values, allowed));
    });
  };
  Factors factors = decompose(std::nullopt);
  factors.remainder = std::hypot(finder.remainder(), std::sqrt(squares_from(factors.others)));
  // Aᵀ u = value v holds by construction.
  settle_last_pairs(finder, request, factors, decompose,
                    [&](int first) { return residual_vectors(matrix, factors, first); });
  return factors;
}

// Projecting the other side too loses A Q - Q (Qᵀ A Q), which is at most the remainder again.
Factors eigenpairs_to_accuracy(const Operand& matrix, const Request& request) {
  RangeFinder finder(matrix, true, request.iterations.value_or(0), request.seed);
  const double allowed = grow_to_accuracy(finder, matrix, request.accuracy.value(), 0.4);
  Block outside(matrix.rows(), 0);
  SmallFactors small;
  const auto project = [&] {
    outside = finder.image().copy();
    small = small_eigenpairs(matrix.comm(), outside.remove(finder.basis()), Order::magnitude);
  };
  project();
  const double lost = outside.sum_of_squares();
  Factors factors = lift(finder.basis(), small, rank_within(small.values, allowed - lost));
  factors.remainder =
      std::hypot(finder.remainder(), std::sqrt(lost + squares_from(factors.others)));
  const auto decompose = [&](int rank) {
    project();
    return lift(finder.basis(), small, rank);
  };
  settle_last_pairs(finder, request, factors, decompose, [&](int first) {
    Dense chosen(small.left.rows(), factors.left.columns() - first);
    copy(small.left.part(first, chosen.columns()), chosen);
    return outside.times(chosen);
  });
  return factors;
}

}  // namespace farfield::lowrank
