#pragma once

#include <optional>

#include "farfield/settings.hpp"
#include "lowrank/block.hpp"
#include "problem/hints.hpp"

namespace farfield::lowrank {

/// Up to this many rows, a solver takes the whole matrix in place of a sketch.
constexpr int few_rows = 400;

/// A solver that goes on in blocks until it reaches an accuracy.
constexpr Usage many_blocks{std::nullopt, 16};

/// A matrix as the solvers see it. Copies share it. All of it is collective.
class Operand {
 public:
  /// Throws on a matrix without rows or columns. A MATFMM that was given no tolerance of its own
  /// multiplies to any `tolerance`; the caller's stays as it is.
  Operand(const Communicator& comm, Mat matrix, const Usage& usage,
          std::optional<double> tolerance = std::nullopt);

  Mat matrix() const { return *matrix_; }
  /// What the products come from, below any centring.
  Mat source() const { return *source_; }
  const Communicator& comm() const { return rows_.comm; }
  const Shape& rows() const { return rows_; }
  const Shape& columns() const { return columns_; }
  std::int64_t largest_rank() const { return std::min(rows_.total, columns_.total); }
  /// That of an exact sum, unless it is a MATFMM.
  const Report& plan() const { return plan_; }

  Block multiply(const Block& block) const;
  Block multiply_transpose(const Block& block) const;
  /// Exact for a MATFMM.
  Block columns_at(const std::vector<std::int64_t>& indices) const;
  std::vector<double> diagonal() const;

  /// Throws unless it is symmetric, by its flag or by a product.
  void require_symmetric(const std::string& purpose) const;

  struct Change {
    /// The square roots of the weights, or none for weights of 1.
    std::optional<std::vector<double>> roots;
    bool centre = false;
    double factor = 1;
    /// Its diagonal is zero, and is not asked for.
    bool is_hollow = false;
  };
  /// factor P R A R P, for a symmetric A. R has the roots on its diagonal, and P takes out the
  /// vector of the roots if it is to centre.
  Operand changed(const Change& change) const;
  /// Centring can take most of a matrix away, and leaves the product's error. This is the matrix
  /// with products that keep the tolerance after that change.
  static Operand suited_to(const Change& change, const Communicator& comm, Mat matrix,
                           const Usage& usage, std::optional<double> tolerance);
  /// What was done to `unchanged()`.
  Change change() const { return change_ ? *change_ : Change{}; }
  /// This matrix before any change.
  const Operand& unchanged() const { return unchanged_ ? *unchanged_ : *this; }

  /// For each column u, the norm of the error in the product Aᵀ u, from a sample of exact entries.
  std::vector<double> product_errors(const Block& vectors) const;
  /// Whether it is a fast MATFMM whose tolerance is the solver's to choose, and can be lower.
  bool can_tighten() const;
  /// The same matrix, with the error of its products multiplied by about `factor`.
  Operand tightened(double factor) const;

 private:
  /// The caller's.
  std::shared_ptr<petsc::OwnedMat> given_ = std::make_shared<petsc::OwnedMat>();
  std::shared_ptr<petsc::OwnedMat> matrix_ = std::make_shared<petsc::OwnedMat>();
  std::shared_ptr<petsc::OwnedMat> source_ = matrix_;
  Shape rows_;
  Shape columns_;
  Usage usage_;
  Report plan_;
  /// Null unless this matrix is a change of that one.
  std::shared_ptr<const Operand> unchanged_;
  std::shared_ptr<const Change> change_;
};

/// The power of two below, which any number of ranks arrives at.
double rounded_down(double tolerance);

/// A MATFMM's, or else 0.
std::uint64_t seed_of(Mat matrix);

}  // namespace farfield::lowrank
