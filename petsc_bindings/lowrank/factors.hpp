// What the solvers are asked for and what they find, and the steps that they share.
#pragma once

#include "lowrank/operand.hpp"

namespace farfield::lowrank {

/// Which eigenvalues lead.
enum class Order { magnitude, value };

/// A value below this share of the largest cannot be told from zero in double precision.
constexpr double rounding_share = 1e-12;

/// Products take 16 columns at a time. This is the least number from `columns` on that fills them.
template <class Integer>
Integer whole_panels(Integer columns) {
  constexpr int panel = 16;
  return (columns + panel - 1) / panel * panel;
}

struct Request {
  /// One of these two is given.
  std::optional<int> rank;
  std::optional<double> accuracy;
  std::optional<int> oversampling;
  std::optional<int> iterations;
  std::uint64_t seed = 0;
  Order order = Order::magnitude;
  /// Values below this share of the largest count as zero.
  double zero_share = rounding_share;

  /// The largest residual, relative to its value, with which a pair counts as accurate. The error
  /// of the value is at most that, and usually about its square. At an accuracy, the last pairs are
  /// no larger than the error that is allowed, and may be rougher.
  double allowed_residual() const { return accuracy ? 1e-1 : 1e-2; }
  /// What its products are likely to be, with SLEPc's solvers or with ours.
  Usage usage(bool by_slepc) const;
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
  /// For each value, the norm of A v - value u, where the solver knows it.
  std::vector<double> residuals = {};
  /// As in the request.
  double zero_share = rounding_share;
  /// Why the solver stopped short, if it did.
  std::string failure = {};

  /// The remainder over the matrix's norm.
  double relative_error() const;
  /// The largest magnitude among the values and the others.
  double largest() const;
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
/// In magnitude.
double largest_of(const std::vector<double>& values);
double squares_from(const std::vector<double>& values, std::size_t first = 0);

/// Sets the remainder, from products with random vectors, or exactly for a small matrix.
void measure_remainder(const Operand& matrix, Factors& factors, std::uint64_t seed);

/// Makes each left vector's largest entry positive: the first of those within 1e-6 of it.
void fix_signs(Factors& factors);

}  // namespace farfield::lowrank
