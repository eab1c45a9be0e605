// A given number of eigenpairs or singular triplets, from products with one random block.
#include <algorithm>
#include <cmath>

#include "lowrank/range_finder.hpp"
#include "lowrank/solvers.hpp"
#include "support/fail.hpp"

namespace farfield::lowrank {
namespace {

/// A pair is found when its residual is this much of the geometric mean of its value and the
/// largest. Then a map's coordinates, √value × vector, are all about as close as each other.
constexpr double residual_tolerance = 1e-3;
constexpr int most_products = 100;

/// An orthonormal basis V of a block Krylov space, and Vᵀ A V.
class KrylovSpace {
 public:
  KrylovSpace(const Operand& matrix, const Request& request, int width, int capacity)
      : matrix_(matrix),
        request_(request),
        capacity_(capacity),
        basis_(matrix.rows(), 0, capacity),
        next_([&] {
          Noise noise = Noise::of(request.seed, Noise::Use::sketch);
          return Block::random(matrix.rows(), width, noise);
        }()) {}

  /// By one block product.
  void extend() {
    const int width = next_.columns();
    orthonormalize(next_, basis_, request_.seed);
    if (basis_.columns() + width > capacity_) restart(width);
    basis_.append(next_);
    next_ = matrix_.multiply(next_);
    const Dense last = next_.remove(basis_);
    const int size = basis_.columns();
    const int first = size - width;
    Dense grown(size, size);
    copy(projection_, {grown.column(0), first, first, size});
    copy(last, grown.part(first, width));
    for (int j = 0; j < first; ++j) {
      for (int i = first; i < size; ++i) grown(i, j) = grown(j, i);
    }
    projection_ = std::move(grown);
    ritz_ = small_eigenpairs(matrix_.comm(), projection_, request_.order);
  }

  // A V - V (Vᵀ A V) is zero but for its last block, which is `next_`.
  double residual() const {
    const int width = next_.columns();
    const Dense gram = next_.gram();
    const double largest = std::max(std::abs(ritz_.values.front()), std::abs(ritz_.values.back()));
    double worst = 0;
    for (int k = 0; k < *request_.rank && largest > 0; ++k) {
      const double* last = ritz_.left.column(k) + basis_.columns() - width;
      double squares = 0;
      for (int j = 0; j < width; ++j) {
        for (int i = j; i < width; ++i)
          squares += (i == j ? 1 : 2) * last[i] * gram(i, j) * last[j];
      }
      // What is not positive gives a map nothing.
      const bool unused = request_.order == Order::value && ritz_.values[k] <= 0;
      const double share = unused ? 1 : std::max(std::abs(ritz_.values[k]) / largest, 1e-6);
      worst = std::max(worst, std::sqrt(std::abs(squares) / share) / largest);
    }
    return matrix_.comm().reduced(worst, MPI_MAX);
  }

  Factors factors() const { return lift(basis_, ritz_, *request_.rank); }

 private:
  /// Keeps a block of the leading Ritz vectors, and the largest of the rest from either end.
  void restart(int width) {
    const int size = basis_.columns();
    const int count = std::max(width, capacity_ - 2 * width);
    Dense kept(size, count);
    projection_ = Dense(count, count);
    for (int k = 0, front = 0, back = size - 1; k < count; ++k) {
      const bool leads = k < width || std::abs(ritz_.values[front]) >= std::abs(ritz_.values[back]);
      const int place = leads ? front++ : back--;
      copy(ritz_.left.part(place, 1), kept.part(k, 1));
      projection_(k, k) = ritz_.values[place];
    }
    const Block vectors = basis_.times(kept);
    basis_.clear();
    basis_.append(vectors);
  }

  const Operand& matrix_;
  const Request& request_;
  int capacity_;
  Block basis_;
  Block next_;
  Dense projection_;
  SmallFactors ritz_;
};

Factors all_eigenpairs(const Operand& matrix, const Request& request) {
  require_room(matrix.rows(), 6 * matrix.comm().size(), static_cast<int>(matrix.rows().total));
  const Block identity = Block::identity(matrix.rows());
  const SmallFactors small =
      small_eigenpairs(matrix.comm(), identity.dot(matrix.multiply(identity)), request.order);
  Factors factors = lift(identity, small, *request.rank);
  factors.remainder = std::sqrt(squares_from(factors.others));
  factors.residual = 0;
  return factors;
}

}  // namespace

void require_room(const Shape& shape, int blocks, int columns) {
  if (columns > columns_that_fit(shape, 1.0 / blocks)) {
    fail(Error::Kind::out_of_memory, blocks, " blocks of ", shape.total, " by ", columns,
         " are past the memory, or past PETSc's indices; lower the rank, or use more ranks");
  }
}

Factors eigenpairs_by_block_krylov(const Operand& matrix, const Request& request) {
  const std::int64_t width = request.sketch_width(matrix);
  const std::int64_t size = matrix.rows().total;
  if (size <= std::max<std::int64_t>(few_rows, 4 * width)) return all_eigenpairs(matrix, request);
  const int products = request.iterations ? 2 + 2 * *request.iterations : most_products;
  // A restart costs convergence, and a long basis memory and orthogonalization.
  const auto blocks = static_cast<int>(
      std::min<std::int64_t>({size * width < 4'000'000 ? 8 : 4, size / width - 1, products}));
  require_room(matrix.rows(), 5, static_cast<int>(width));
  require_room(matrix.rows(), 3, static_cast<int>(blocks * width));
  KrylovSpace space(matrix, request, static_cast<int>(width), static_cast<int>(blocks * width));
  int done = 0;
  double residual = HUGE_VAL;
  while (done < products && (request.iterations || residual > residual_tolerance)) {
    space.extend();
    if (++done > 1) residual = space.residual();
  }
  Factors factors = space.factors();
  factors.iterations = (done - 1) / 2;
  factors.residual = residual;
  if (!request.iterations && residual > residual_tolerance) {
    factors.failure = text("the eigenpairs have a residual of ", residual, " after ", done,
                           " block products; raise the oversampling");
  }
  return factors;
}

// Blanchard's thesis, 3.1.2. A basis is made orthonormal after each product, or rounding would wipe
// out the smaller values.
Factors svd_by_subspace_iterations(const Operand& matrix, const Request& request) {
  const int width = request.sketch_width(matrix);
  require_room(matrix.rows(), 5, width);
  require_room(matrix.columns(), 5, width);
  const int iterations = request.iterations.value_or(2);
  Noise noise = Noise::of(request.seed, Noise::Use::sketch);
  Block image = Block::random(matrix.columns(), width, noise);
  for (int iteration = 0;; ++iteration) {
    // A square random block may be nearly singular.
    if (iteration > 0 || 2 * width > matrix.columns().total) orthonormalize(image, request.seed);
    Block basis = matrix.multiply(image);
    orthonormalize(basis, request.seed);
    image = matrix.multiply_transpose(basis);
    if (iteration < iterations) continue;
    Factors factors = svd_from_image(basis, std::move(image), request.seed,
                                     [&](const auto& /*values*/) { return *request.rank; });
    factors.iterations = iterations;
    return factors;
  }
}

}  // namespace farfield::lowrank
