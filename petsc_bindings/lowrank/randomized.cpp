// A given number of eigenpairs or singular triplets, from the Krylov space of one block.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "lowrank/coarse_start.hpp"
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
///
/// What U leaves of A U, or of A V, is one block times a small matrix. A step may take only some
/// directions of that block into the basis. The others wait, and the block keeps its width.
class KrylovSpace {
 public:
  KrylovSpace(const Operand& matrix, const Request& request, Pairs pairs, Block start, int capacity)
      : matrix_(matrix),
        request_(request),
        width_(start.columns()),
        capacity_(capacity),
        basis_(matrix.rows(), 0, capacity),
        outside_(std::move(start)),
        couplings_(0, width_) {
    if (pairs == Pairs::singular) right_basis_.emplace(matrix.columns(), 0, capacity);
  }

  /// By a whole block, which takes one block product for eigenpairs and two for singular triplets.
  void extend() { extend_by_last(width_); }

  /// By the residuals of the leading pairs that have not converged.
  void extend_where_needed() {
    std::vector<double> relative = relative_residuals();
    // The pairs beyond the rank only speed up the others, for which they may be rough.
    int needy = 0;
    for (int k = 0; k < width_; ++k) {
      relative[k] /= k < *request_.rank ? aim() : request_.allowed_residual();
      needy += int{relative[k] > 1};
    }
    const int count = matrix_.comm().reduced(whole_panels(needy), MPI_MAX);
    if (count >= width_) return extend();
    std::vector<int> places(width_);
    std::iota(places.begin(), places.end(), 0);
    std::stable_sort(places.begin(), places.end(),
                     [&](int a, int b) { return relative[a] > relative[b]; });
    places.resize(count);
    turn_last_towards(places);
    extend_by_last(count);
  }

  bool has_converged() const {
    const std::vector<double> wanted(residuals_.begin(), residuals_.begin() + *request_.rank);
    const Verdict verdict =
        judge(ritz_.values, wanted, request_.order, unresolved_share(matrix_, request_));
    return !matrix_.comm().any(verdict.worst > aim());
  }

  /// That many leading pairs, up to a block. This ends the iteration.
  Factors take_factors(int count) {
    outside_ = Block(matrix_.rows(), 0);
    Factors result = lift(basis_, ritz_, count);
    if (right_basis_) result.right = right_basis_->times(ritz_.right.first_columns(count));
    result.residuals.assign(residuals_.begin(), residuals_.begin() + count);
    return result;
  }

 private:
  /// The relative residual that it iterates to, which is well within what is allowed.
  double aim() const { return request_.allowed_residual() / 10; }

  std::vector<double> relative_residuals() const {
    return lowrank::relative_residuals(ritz_.values, residuals_, request_.order,
                                       unresolved_share(matrix_, request_));
  }

  /// The Ritz vectors that A multiplies, in their basis.
  const Dense& right_ritz_vectors() const { return right_basis_ ? ritz_.right : ritz_.left; }

  /// The residuals of a block of leading pairs, as combinations of the outside block.
  Dense residual_coefficients() const {
    return product(couplings_.transposed(), right_ritz_vectors().part(0, width_));
  }

  /// Rotates the outside block so that its last columns span the residuals of some pairs.
  void turn_last_towards(const std::vector<int>& places) {
    const Dense all = residual_coefficients();
    Dense chosen(width_, width_);
    for (const int place : places) {
      const double norm = std::sqrt(sum_of_squares(all.part(place, 1)));
      for (int i = 0; i < width_ && norm > 0; ++i) chosen(i, place) = all(i, place) / norm;
    }
    const Dense axes = small_svd(matrix_.comm(), std::move(chosen)).left;
    Dense rotation(width_, width_);
    for (int k = 0; k < width_; ++k) copy(axes.part(k, 1), rotation.part(width_ - 1 - k, 1));
    outside_.transform(rotation);
    couplings_ = product(couplings_, rotation);
  }

  /// Takes that many columns of the outside block into the basis.
  void extend_by_last(int count) {
    const int waiting = width_ - count;
    Block newest = outside_.split_off(waiting);
    orthonormalize(newest, basis_, request_.seed);
    outside_.remove(newest);
    if (basis_.columns() + count > capacity_) restart();
    basis_.append(newest);
    const Dense last = right_basis_ ? multiply_both_ways(newest) : multiply_once(newest);
    if (waiting > 0) {
      outside_.append(newest);
    } else {
      outside_ = std::move(newest);
    }

    const int size = basis_.columns();
    const int first = size - count;
    Dense projection(size, size);
    copy(projection_, {projection.column(0), first, first, size});
    copy(transpose(last), {projection.column(0) + first, count, size, size});
    if (!right_basis_) copy(last, projection.part(first, count));
    projection_ = std::move(projection);
    Dense couplings(size, width_);
    copy(couplings_.part(0, waiting), couplings);
    for (int k = 0; k < count; ++k) couplings(first + k, waiting + k) = 1;
    couplings_ = std::move(couplings);
    ritz_ = right_basis_ ? small_svd(matrix_.comm(), projection_)
                         : small_eigenpairs(matrix_.comm(), projection_, request_.order);
    residuals_ = outside_.norms_of_product(residual_coefficients());
  }

  // These two replace a copy of the newest columns of U by what U leaves of their product. They
  // return the transpose of those columns' rows of the projection.

  Dense multiply_once(Block& newest) {
    const int count = newest.columns();
    petsc::multiply_columns(matrix_.matrix(), basis_.rows().part(basis_.columns() - count, count),
                            newest.rows());
    return newest.remove(basis_);
  }

  Dense multiply_both_ways(Block& newest) {
    const Block image = matrix_.multiply_transpose(newest);
    Block directions = image.copy();
    directions.remove(*right_basis_);
    orthonormalize(directions, *right_basis_, request_.seed);
    right_basis_->append(directions);
    petsc::multiply_columns(matrix_.matrix(), directions.rows(), newest.rows());
    newest.remove(basis_);
    return right_basis_->dot(image);
  }

  /// Keeps a block of the leading Ritz vectors, and the largest of the rest from either end.
  void restart() {
    const int size = basis_.columns();
    const int count = std::max(width_, capacity_ - 2 * width_);
    Dense chosen(size, count);
    projection_ = Dense(count, count);
    for (int k = 0, front = 0, back = size - 1; k < count; ++k) {
      const bool leads =
          k < width_ || std::abs(ritz_.values[front]) >= std::abs(ritz_.values[back]);
      const int place = leads ? front++ : back--;
      chosen(place, k) = 1;
      projection_(k, k) = ritz_.values[place];
    }
    basis_.transform(product(ritz_.left, chosen));
    if (right_basis_) right_basis_->transform(product(ritz_.right, chosen));
    couplings_ = product(product(right_ritz_vectors(), chosen).transposed(), couplings_);
  }

  const Operand& matrix_;
  const Request& request_;
  int width_;
  int capacity_;
  Block basis_;
  std::optional<Block> right_basis_;
  /// A U or A V is U times the projection, plus this block times the transposed couplings.
  Block outside_;
  Dense couplings_;
  Dense projection_;
  SmallFactors ritz_;
  /// For a block of leading pairs.
  std::vector<double> residuals_;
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

/// The first block is `known`, which approximates right vectors, filled up with random columns. If
/// nothing is known, it may come from a coarser matrix. The result has `count` pairs, which is from
/// the rank up to the width of a block.
Factors by_block_krylov(const Operand& matrix, const Request& request, Pairs pairs, Block known,
                        int count) {
  const int width = request.sketch_width(matrix);
  const bool is_eigen = pairs == Pairs::eigen;
  if (matrix.largest_rank() <= std::max(is_eigen ? few_rows : 0, fewest_blocks * width))
    return solve_whole(matrix, request, pairs);
  for (const Shape& shape : {matrix.rows(), matrix.columns()}) require_room(shape, 5, width);
  // The first step for eigenpairs only projects on the start, and an SVD takes two iterations or
  // more.
  int fewest_steps = is_eigen ? 2 : 3;
  if (known.columns() == 0 && !request.iterations) {
    std::optional<Block> start = coarse_start(matrix, request, [&](const Operand& coarse) {
      return by_block_krylov(coarse, request, Pairs::eigen, Block(coarse.columns(), 0), width);
    });
    if (start) {
      known = std::move(*start);
      fewest_steps = 1;
    }
  }
  Noise noise = Noise::of(request.seed, Noise::Use::sketch, std::uint64_t(known.columns()) << 20);
  if (width > known.columns())
    known.append(Block::random(matrix.columns(), width - known.columns(), noise));
  if (!is_eigen) known = matrix.multiply(known);
  // An iteration is two block products.
  const int steps_per_iteration = is_eigen ? 2 : 1;
  if (request.iterations) fewest_steps = steps_per_iteration * (1 + *request.iterations);
  const int steps = request.iterations ? fewest_steps : most_steps;
  KrylovSpace space(matrix, request, pairs, std::move(known),
                    width * blocks_in_basis(matrix, width, steps));
  int done = 0;
  for (; done < fewest_steps; ++done) space.extend();
  for (; done < steps && !space.has_converged(); ++done) space.extend_where_needed();
  Factors factors = space.take_factors(count);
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
  return by_block_krylov(matrix, request, Pairs::eigen, Block(matrix.columns(), 0), *request.rank);
}

Factors svd_by_block_krylov(const Operand& matrix, const Request& request) {
  return by_block_krylov(matrix, request, Pairs::singular, Block(matrix.columns(), 0),
                         *request.rank);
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
                      std::move(factors.right ? *factors.right : factors.left), *same_rank.rank);
  refined.iterations += factors.iterations + 1;
  // The new pairs leave less of the matrix than the old ones did.
  if (!refined.remainder) refined.remainder = factors.remainder;
  factors = std::move(refined);
}

}  // namespace farfield::lowrank
