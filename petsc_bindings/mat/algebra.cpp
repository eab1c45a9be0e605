#include "mat/algebra.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "host_vector.hpp"
#include "mat/context.hpp"

namespace farfield::petsc {
namespace {

/// `diagonal` times `vector`, where null is the identity.
SharedDiagonal times(Mat owner, Diagonal::Side side, const SharedDiagonal& diagonal, Vec vector) {
  if (vector == nullptr) return diagonal;
  std::vector<double> entries = local_values(vector);
  for (std::size_t k = 0; diagonal && k < entries.size(); ++k) entries[k] *= (*diagonal->own)[k];
  return std::make_shared<Diagonal>(owner, side, std::move(entries));
}

std::vector<double> multiple_of(const Diagonal& diagonal, double factor) {
  std::vector<double> entries = *diagonal.own;
  for (double& entry : entries) entry *= factor;
  return entries;
}

SharedMat copy_of(Mat matrix) {
  SharedMat copy;
  call(MatDuplicate(matrix, MAT_COPY_VALUES, copy.out()));
  return copy;
}

bool has_rows(Mat matrix) {
  PetscBool has = PETSC_FALSE;
  call(MatHasOperation(matrix, MATOP_GET_ROW, &has));
  return has == PETSC_TRUE;
}

/// Whether the plan of `kept` may multiply for `added` too.
bool serves_for(Mat kept, Mat added) {
  const Context& a = context_of(kept);
  const Context& b = context_of(added);
  return a.identity == b.identity && a.settings.tolerance <= b.settings.tolerance;
}

}  // namespace

bool is_congruent(Mat matrix) {
  PetscBool same = PETSC_FALSE;
  call(PetscLayoutCompare(matrix->rmap, matrix->cmap, &same));
  return same == PETSC_TRUE;
}

Diagonal::Diagonal(Mat matrix, Side side, std::vector<double> entries)
    : own(std::make_shared<const std::vector<double>>(std::move(entries))) {
  create_vector(matrix, side, vector);
  set_local_values(vector, *own);
}

void create_vector(Mat matrix, Diagonal::Side side, OwnedVec& vector) {
  call(side == Diagonal::rows ? MatCreateVecs(matrix, nullptr, vector.out())
                              : MatCreateVecs(matrix, vector.out(), nullptr));
}

bool Term::is_kernel() const { return Mat(matrix) == nullptr || is_fmm(matrix); }

void Term::require_unchanged() const {
  PetscObjectState now = 0;
  call(PetscObjectStateGet(object<Mat>(matrix), &now));
  if (now == state) return;
  fail(Error::Kind::unsupported, "a matrix of type ", object<Mat>(matrix)->type_name,
       " has changed since MatAXPY added it to a MATFMM, which could not copy its entries");
}

void Algebra::scale(Mat owner, double factor) {
  if (factor == 0) {
    *this = {};
    return;
  }
  for (Term& term : terms) term.factor *= factor;
  if (diagonal)
    diagonal = std::make_shared<Diagonal>(owner, Diagonal::rows, multiple_of(*diagonal, factor));
  if (Mat(sparse) == nullptr) return;
  sparse = copy_of(sparse);
  call(MatScale(sparse, factor));
}

void Algebra::scale(Mat owner, Vec left, Vec right) {
  const bool alike = left == right && is_congruent(owner);
  for (Term& term : terms) {
    const bool stays_alike = alike && term.left == term.right;
    term.left = times(owner, Diagonal::rows, term.left, left);
    term.right = stays_alike ? term.left : times(owner, Diagonal::columns, term.right, right);
  }
  if (diagonal)
    diagonal = times(owner, Diagonal::rows, times(owner, Diagonal::rows, diagonal, left), right);
  if (Mat(sparse) == nullptr) return;
  const PetscBool3 symmetric = Mat(sparse)->symmetric;
  sparse = copy_of(sparse);
  call(MatDiagonalScale(sparse, left, right));
  Mat(sparse)->symmetric = alike ? symmetric : PETSC_BOOL3_UNKNOWN;
}

void Algebra::add_to_diagonal(Mat owner, std::vector<double> entries) {
  if (!is_congruent(owner)) return add_diagonal_as_sparse(owner, entries);
  for (std::size_t k = 0; diagonal && k < entries.size(); ++k) entries[k] += (*diagonal->own)[k];
  diagonal = std::make_shared<Diagonal>(owner, Diagonal::rows, std::move(entries));
}

void Algebra::add(Mat owner, double factor, Mat other) {
  if (factor == 0) return;
  if (!is_fmm(other)) {
    if (has_rows(other)) return add_sparse(factor, other);
    Term term{SharedMat(other), factor};
    call(PetscObjectStateGet(object(other), &term.state));
    return add_term(owner, term);
  }
  const Algebra parts = algebra_of(other);
  for (Term term : parts.terms) {
    term.factor *= factor;
    if (term.is_kernel() && serves_for(owner, term.matrix_or(other))) {
      term.matrix = {};
    } else if (Mat(term.matrix) == nullptr) {
      term.matrix = create_from(comm_of(owner), bare_content(other));
    }
    add_term(owner, term);
  }
  if (parts.diagonal) add_to_diagonal(owner, multiple_of(*parts.diagonal, factor));
  if (Mat(parts.sparse) != nullptr) add_sparse(factor, parts.sparse);
}

void Algebra::fold_diagonal(Mat owner) {
  if (diagonal) add_diagonal_as_sparse(owner, *std::exchange(diagonal, nullptr)->own);
}

bool Algebra::has_foreign_term() const {
  return std::any_of(terms.begin(), terms.end(), [](const Term& t) { return !t.is_kernel(); });
}

bool Algebra::is_symmetric(Mat owner) const {
  const auto is_symmetric_term = [owner](const Term& term) {
    return term.left == term.right &&
           (term.is_kernel() ? context_of(term.matrix_or(owner)).has_symmetric_kernel_matrix()
                             : Mat(term.matrix)->symmetric == PETSC_BOOL3_TRUE);
  };
  return owner->rmap->N == owner->cmap->N &&
         std::all_of(terms.begin(), terms.end(), is_symmetric_term) &&
         (Mat(sparse) == nullptr || Mat(sparse)->symmetric == PETSC_BOOL3_TRUE);
}

// Like terms are joined, so that a loop of sums does not make the products ever slower.
void Algebra::add_term(Mat owner, Term term) {
  const auto like = std::find_if(terms.begin(), terms.end(), [&](const Term& kept) {
    if (kept.left != term.left || kept.right != term.right) return false;
    if (kept.is_kernel() && term.is_kernel())
      return serves_for(kept.matrix_or(owner), term.matrix_or(owner));
    return Mat(kept.matrix) == Mat(term.matrix) && kept.state == term.state &&
           kept.is_transposed == term.is_transposed;
  });
  if (like == terms.end()) return terms.push_back(std::move(term));
  like->factor += term.factor;
  if (like->factor == 0) terms.erase(like);
}

void Algebra::add_sparse(double factor, Mat other) {
  const bool symmetric = other->symmetric == PETSC_BOOL3_TRUE &&
                         (Mat(sparse) == nullptr || Mat(sparse)->symmetric == PETSC_BOOL3_TRUE);
  SharedMat sum;
  call(MatConvert(other, MATAIJ, MAT_INITIAL_MATRIX, sum.out()));
  call(MatSetOptionsPrefix(sum, internal_prefix));
  call(MatScale(sum, factor));
  if (Mat(sparse) != nullptr) call(MatAXPY(sum, 1, sparse, DIFFERENT_NONZERO_PATTERN));
  Mat(sum)->symmetric = Mat(sum)->hermitian = symmetric ? PETSC_BOOL3_TRUE : PETSC_BOOL3_UNKNOWN;
  sparse = sum;
}

void Algebra::add_diagonal_as_sparse(Mat owner, const std::vector<double>& entries) {
  OwnedMat added;
  call(MatCreateAIJ(comm_of(owner), owner->rmap->n, owner->cmap->n, owner->rmap->N, owner->cmap->N,
                    1, nullptr, 1, nullptr, added.out()));
  call(MatSetOptionsPrefix(added, internal_prefix));
  const PetscInt first = owner->rmap->rstart;
  for (PetscInt row = first; row < std::min(owner->rmap->rend, owner->cmap->N); ++row)
    call(MatSetValue(added, row, row, entries[row - first], INSERT_VALUES));
  call(MatAssemblyBegin(added, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(added, MAT_FINAL_ASSEMBLY));
  if (is_congruent(owner)) call(MatSetOption(added, MAT_SYMMETRIC, PETSC_TRUE));
  add_sparse(1, added);
}

}  // namespace farfield::petsc
