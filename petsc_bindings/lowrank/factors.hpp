// What the solvers are asked for and what they find, and the steps that they share.
#pragma once

#include "lowrank/operand.hpp"

namespace farfield::lowrank {

/// Which eigenvalues lead.
enum class Order { magnitude, value };

struct Request {
  /// One of these two is given.
  std::optional<int> rank;
  std::optional<double> accuracy;
  std::optional<int> oversampling;
  std::optional<int> iterations;
  std::uint64_t seed = 0;
  Order order = Order::magnitude;

  /// The columns of a sketch for the rank.
  int sketch_width(const Operand& matrix) const;
};

/// left diag(values) rightᵀ, with orthonormal vectors.
struct Factors {
  std::vector<double> values;
  Block left;
  /// None for eigenvectors.
  std::optional<Block> right = std::nullopt;
  /// The Frobenius norm of the matrix minus this, where the solver knows it.
  std::optional<double> remainder = std::nullopt;
  /// Ritz values that were found beside the wanted ones.
  std::vector<double> others = {};
  int iterations = 0;
  /// Of the eigenpairs, in the solver's own measure.
  std::optional<double> residual = std::nullopt;
  /// Why the solver stopped short, if it did.
  std::string failure = {};

  /// The remainder over the matrix's norm.
  double relative_error() const;
};

/// The decomposition of a small matrix: left diag(values) rightᵀ, the leading values first.
struct SmallFactors {
  std::vector<double> values;
  Dense left;
  Dense right = {};
};

/// Of the symmetric part. The first rank computes, so that all have the same signs. Collective.
SmallFactors small_eigenpairs(const Communicator& comm, Dense matrix, Order order);
SmallFactors small_svd(const Communicator& comm, Dense matrix);

/// The leading ones of a matrix's projection on an orthonormal basis.
Factors lift(const Block& basis, const SmallFactors& small, int rank);

/// The fewest leading values whose dropped squares sum to no more than `allowed`; at least 1.
int rank_within(const std::vector<double>& values, double allowed);
double squares_from(const std::vector<double>& values, std::size_t first = 0);

/// Sets the remainder, from products with random vectors, or exactly for a small matrix.
void measure_remainder(const Operand& matrix, Factors& factors, std::uint64_t seed);

/// Makes each left vector's largest entry positive: the first of those within 1e-6 of it.
void fix_signs(Factors& factors);

}  // namespace farfield::lowrank
