// A given number of eigenpairs or singular triplets, from the Krylov space of one block.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "lowrank/range_finder.hpp"
#include "lowrank/residuals.hpp"
#include "lowrank/solvers.hpp"

namespace farfield::lowrank {
namespace {

constexpr int most_steps = 100;
/// A matrix is solved whole if it has no more rows or columns than this many blocks.
constexpr int fewest_blocks = 4;

enum class Pairs { eigen, singular };

/// An orthonormal basis U of a block Krylov space, and the projection of A on it.
///
/// For eigenpairs that is Uᵀ A U, by block Lanczos. For singular triplets it is Uᵀ A V, by the
/// block form of Golub and Kahan's method, where V is an orthonormal basis of Aᵀ U. Working on A Aᵀ
/// would lose the values below 1e-8 of the largest.
class KrylovSpace {
 public:
  KrylovSpace(const Operand& matrix, const Request& request, Pairs pairs, Block start, int capacity)
      : matrix_(matrix),
        request_(request),
        capacity_(capacity),
        basis_(matrix.rows(), 0, capacity),
        next_(std::move(start)) {
    if (pairs == Pairs::singular) right_basis_.emplace(matrix.columns(), 0, capacity);
  }

  /// By one block, which takes one block product for eigenpairs and two for singular triplets.
  void extend() {
    const int width = next_.columns();
    orthonormalize(next_, basis_, request_.seed);
    if (basis_.columns() + width > capacity_) restart(width);
    basis_.append(next_);
    const Dense last = right_basis_ ? multiply_both_ways() : multiply_once();
    const int size = basis_.columns();
    const int first = size - width;
    Dense grown(size, size);
    copy(projection_, {grown.column(0), first, first, size});
    copy(transpose(last), {grown.column(0) + first, width, size, size});
    if (!right_basis_) copy(last, grown.part(first, width));
    projection_ = std::move(grown);
    ritz_ = right_basis_ ? small_svd(matrix_.comm(), projection_)
                         : small_eigenpairs(matrix_.comm(), projection_, request_.order);
  }

  // What the basis leaves of A V, or of A U, is zero but for its last block, which is `next_`.
  std::vector<double> residuals() const {
    Dense last(next_.columns(), *request_.rank);
    const Dense& right = right_basis_ ? ritz_.right : ritz_.left;
    copy({const_cast<double*>(right.column(0)) + right.rows() - last.rows(), last.rows(),
          last.columns(), right.rows()},
         last);
    return next_.times(last).norms();
  }

  /// It aims well within what is allowed.
  bool has_converged() const {
    const Verdict verdict =
        judge(ritz_.values, residuals(), request_.order, unresolved_share(matrix_, request_));
    return !matrix_.comm().any(verdict.worst > request_.allowed_residual() / 10);
  }

  Factors factors() const {
    Factors result = lift(basis_, ritz_, *request_.rank);
    if (right_basis_) result.right = right_basis_->times(ritz_.right.first_columns(*request_.rank));
    result.residuals = residuals();
    return result;
  }

 private:
  // These two replace the newest block of U by the start of the next, and return the transpose of
  // its rows of the projection.

  Dense multiply_once() {
    next_ = matrix_.multiply(next_);
    return next_.remove(basis_);
  }

  Dense multiply_both_ways() {
    const Block image = matrix_.multiply_transpose(next_);
    Block directions = image.copy();
    orthonormalize(directions, *right_basis_, request_.seed);
    right_basis_->append(directions);
    next_ = matrix_.multiply(directions);
    next_.remove(basis_);
    return right_basis_->dot(image);
  }

  /// Keeps a block of the leading Ritz vectors, and the largest of the rest from either end.
  void restart(int width) {
    const int size = basis_.columns();
    const int count = std::max(width, capacity_ - 2 * width);
    Dense chosen(size, count);
    projection_ = Dense(count, count);
    for (int k = 0, front = 0, back = size - 1; k < count; ++k) {
      const bool leads = k < width || std::abs(ritz_.values[front]) >= std::abs(ritz_.values[back]);
      const int place = leads ? front++ : back--;
      chosen(place, k) = 1;
      projection_(k, k) = ritz_.values[place];
    }
    const auto keep = [&](Block& basis, const Dense& coefficients) {
      const Block vectors = basis.times(product(coefficients, chosen));
      basis.clear();
      basis.append(vectors);
    };
    keep(basis_, ritz_.left);
    if (right_basis_) keep(*right_basis_, ritz_.right);
  }

  const Operand& matrix_;
  const Request& request_;
  int capacity_;
  Block basis_;
  std::optional<Block> right_basis_;
  Block next_;
  Dense projection_;
  SmallFactors ritz_;
};

Factors all_eigenpairs(const Operand& matrix, const Request& request) {
  require_room(matrix.rows(), 6 * matrix.comm().size(), static_cast<int>(matrix.rows().total));
  const Block identity = Block::identity(matrix.rows());
  const SmallFactors small =
      small_eigenpairs(matrix.comm(), identity.dot(matrix.multiply(identity)), request.order);
  return lift(identity, small, *request.rank);
}

Factors all_triplets(const Operand& matrix, const Request& request) {
  for (const Shape& shape : {matrix.rows(), matrix.columns()})
    require_room(shape, 5, static_cast<int>(matrix.largest_rank()));
  const bool is_tall = matrix.rows().total > matrix.columns().total;
  Block basis =
      is_tall ? matrix.multiply(Block::identity(matrix.columns())) : Block::identity(matrix.rows());
  if (is_tall) orthonormalize(basis, request.seed);
  return svd_from_image(basis, matrix.multiply_transpose(basis), request.seed,
                        [&](const auto& /*values*/) { return *request.rank; });
}

Factors solve_whole(const Operand& matrix, const Request& request, Pairs pairs) {
  Factors factors =
      pairs == Pairs::eigen ? all_eigenpairs(matrix, request) : all_triplets(matrix, request);
  factors.remainder = std::sqrt(squares_from(factors.others));
  factors.residuals.resize(factors.values.size());
  return factors;
}

/// How many blocks a basis may hold. A restart costs convergence, and a long basis costs memory and
/// orthogonalization.
int blocks_in_basis(const Operand& matrix, int width, int steps) {
  const std::int64_t longer = std::max(matrix.rows().total, matrix.columns().total);
  const int that_fit = std::min(columns_that_fit(matrix.rows(), 1.0 / 4),
                                columns_that_fit(matrix.columns(), 1.0 / 4));
  return static_cast<int>(
      std::min<std::int64_t>({longer * width < 4'000'000 ? 8 : 4, matrix.largest_rank() / width - 1,
                              steps, std::max(2, that_fit / width)}));
}

/// The first block is `known`, which approximates right vectors, filled up with random columns.
Factors by_block_krylov(const Operand& matrix, const Request& request, Pairs pairs, Block known) {
  const int width = request.sketch_width(matrix);
  const bool is_eigen = pairs == Pairs::eigen;
  if (matrix.largest_rank() <= std::max(is_eigen ? few_rows : 0, fewest_blocks * width))
    return solve_whole(matrix, request, pairs);
  for (const Shape& shape : {matrix.rows(), matrix.columns()}) require_room(shape, 5, width);
  Noise noise = Noise::of(request.seed, Noise::Use::sketch, std::uint64_t(known.columns()) << 20);
  if (width > known.columns())
    known.append(Block::random(matrix.columns(), width - known.columns(), noise));
  if (!is_eigen) known = matrix.multiply(known);
  // An iteration is two block products.
  const int steps_per_iteration = is_eigen ? 2 : 1;
  const int steps =
      request.iterations ? steps_per_iteration * (1 + *request.iterations) : most_steps;
  // The first step for eigenpairs only projects on the start, and an SVD takes two iterations or
  // more.
  const int fewest_steps = is_eigen ? 2 : 3;
  KrylovSpace space(matrix, request, pairs, std::move(known),
                    width * blocks_in_basis(matrix, width, steps));
  int done = 0;
  do {
    space.extend();
  } while (++done < steps && (request.iterations || done < fewest_steps || !space.has_converged()));
  Factors factors = space.factors();
  factors.iterations = (done - 1) / steps_per_iteration;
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
  return by_block_krylov(matrix, request, Pairs::eigen, Block(matrix.columns(), 0));
}

Factors svd_by_block_krylov(const Operand& matrix, const Request& request) {
  return by_block_krylov(matrix, request, Pairs::singular, Block(matrix.columns(), 0));
}

void refine_by_block_krylov(const Operand& matrix, const Request& request, Factors& factors) {
  Request same_rank = request;
  same_rank.rank = factors.left.columns();
  // This is the room that the whole matrix would take, if it is solved so.
  const double share = 1.0 / (6 * fewest_blocks * matrix.comm().size());
  if (same_rank.sketch_width(matrix) >
      std::min(columns_that_fit(matrix.rows(), share), columns_that_fit(matrix.columns(), share)))
    return;
  Factors refined =
      by_block_krylov(matrix, same_rank, factors.right ? Pairs::singular : Pairs::eigen,
                      std::move(factors.right ? *factors.right : factors.left));
  refined.iterations += factors.iterations + 1;
  // The new pairs leave less of the matrix than the old ones did.
  if (!refined.remainder) refined.remainder = factors.remainder;
  factors = std::move(refined);
}

}  // namespace farfield::lowrank
