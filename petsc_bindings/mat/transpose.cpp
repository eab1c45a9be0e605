// The transpose of a MATFMM, which is a MATFMM with the targets and the sources exchanged.
#include "kernels/binding.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

/// Transposes the kernel matrix. One that is symmetric keeps its plan.
Content transposed_content(Content content) {
  content.algebra.reset();
  if (content.has_symmetric_kernel_matrix()) return content;
  if (!content.has_symmetric_kernel()) content.user_kernel = transposed_kernel(content.kernel());
  if (content.user_kernel) content.kernel_name = content.user_kernel->name();
  std::swap(content.targets, content.sources);
  std::swap(content.shape.rows, content.shape.columns);
  content.forget_kernel_matrix();
  return content;
}

Term transposed_term(Term term) {
  std::swap(term.left, term.right);
  if (!term.is_kernel()) {
    term.is_transposed = !term.is_transposed;
  } else if (Mat matrix = term.matrix; matrix != nullptr) {
    term.matrix = create_from(comm_of(matrix), transposed_content(context_of(matrix)));
  }
  return term;
}

}  // namespace

PetscErrorCode transpose_matrix(Mat matrix, MatReuse reuse, Mat* result) {
  return guard([&] {
    Algebra algebra = algebra_of(matrix);
    for (Term& term : algebra.terms) term = transposed_term(term);
    if (const SharedMat sparse = std::exchange(algebra.sparse, {}); Mat(sparse) != nullptr) {
      call(MatTranspose(sparse, MAT_INITIAL_MATRIX, algebra.sparse.out()));
      Mat(algebra.sparse)->symmetric = Mat(sparse)->symmetric;
    }
    Content content = transposed_content(context_of(matrix));
    content.algebra = std::move(algebra);
    const bool symmetric = matrix->symmetric == PETSC_BOOL3_TRUE;
    if (reuse == MAT_INITIAL_MATRIX) {
      *result = create_from(comm_of(matrix), std::move(content)).release();
    } else {
      require_changeable(*result);
      assign(*result, std::move(content));
    }
    if (symmetric) declare_symmetry(*result, true);
  });
}

}  // namespace farfield::petsc
