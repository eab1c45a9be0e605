// The shifts, scalings and sums that a MATFMM has undergone.
#pragma once

#include <memory>
#include <vector>

#include "errors.hpp"

namespace farfield::petsc {

/// Numbers on the host. Copies of a matrix share them.
using SharedValues = std::shared_ptr<const std::vector<double>>;

/// Whether the matrix is square, and each rank has the same rows as columns.
bool is_congruent(Mat matrix);

/// A diagonal matrix that never changes.
struct Diagonal {
  enum Side { rows, columns };

  /// This rank's entries, in the layout of the matrix's rows or columns.
  Diagonal(Mat matrix, Side side, std::vector<double> entries);

  SharedValues own;
  /// The same entries, for products.
  OwnedVec vector;
  /// The entries of all ranks, once `gather_columns` has brought them.
  mutable SharedValues gathered;
};

/// A new vector in the layout of the matrix's rows or columns.
void create_vector(Mat matrix, Diagonal::Side side, OwnedVec& vector);

/// Null stands for the identity in a scaling, and for zero in a sum.
using SharedDiagonal = std::shared_ptr<const Diagonal>;

/// factor · left · matrix · right
struct Term {
  /// Null for the owner's kernel matrix. Otherwise it is a MATFMM without an algebra of its own, or
  /// a foreign matrix: one of the user's that offers products and no entries.
  SharedMat matrix = {};
  double factor = 1;
  SharedDiagonal left = nullptr;
  SharedDiagonal right = nullptr;
  /// A foreign matrix cannot be copied, so it must stay in this state.
  PetscObjectState state = 0;
  /// Whether the term has the transpose of its foreign matrix.
  bool is_transposed = false;

  Mat matrix_or(Mat owner) const { return Mat(matrix) != nullptr ? Mat(matrix) : owner; }
  bool is_kernel() const;
  /// Throws if a foreign matrix has changed since it was added.
  void require_unchanged() const;
};

/// A MATFMM is the sum of these terms, a sparse matrix and a diagonal.
///
/// A change replaces the parts and never alters one, so copies of an Algebra are cheap and
/// independent. `owner` is the MATFMM, which gives the layouts. The changes are collective.
struct Algebra {
  /// The owner's kernel matrix alone.
  static Algebra bare() { return {{Term{}}}; }

  void scale(Mat owner, double factor);
  /// Either vector may be null.
  void scale(Mat owner, Vec left, Vec right);
  /// One entry for each of this rank's rows.
  void add_to_diagonal(Mat owner, std::vector<double> entries);
  /// Adds a multiple of any matrix of the same layout, as that matrix is now.
  void add(Mat owner, double factor, Mat other);
  /// Makes the diagonal a part of the sparse matrix.
  void fold_diagonal(Mat owner);

  /// Whether it is the owner's kernel matrix alone.
  bool is_bare() const {
    return terms.size() == 1 && Mat(terms[0].matrix) == nullptr && terms[0].factor == 1 &&
           !terms[0].left && !terms[0].right && Mat(sparse) == nullptr && !diagonal;
  }
  bool has_foreign_term() const;
  /// Whether its form shows that it is symmetric.
  bool is_symmetric(Mat owner) const;

  /// None has the factor 0.
  std::vector<Term> terms;
  /// Of type AIJ, or null.
  SharedMat sparse = {};
  /// Only a congruent matrix has one. Any other keeps its diagonal in `sparse`.
  SharedDiagonal diagonal = nullptr;

 private:
  void add_term(Mat owner, Term term);
  void add_sparse(double factor, Mat other);
  void add_diagonal_as_sparse(Mat owner, const std::vector<double>& entries);
};

}  // namespace farfield::petsc
