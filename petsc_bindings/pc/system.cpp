#include "pc/system.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "host_vector.hpp"
#include "mat/operations.hpp"

namespace farfield::petsc {
namespace {

template <class... Words>
[[noreturn]] void refuse_matrix(const Words&... needed) {
  fail(Error::Kind::unsupported, "the preconditioner vecchia needs ", needed...);
}

const Term& kernel_term_of(Mat matrix) {
  if (!is_fmm(matrix)) refuse_matrix("a MATFMM, not a matrix of type ", object(matrix)->type_name);
  const Algebra& algebra = algebra_of(matrix);
  if (algebra.has_foreign_term())
    refuse_matrix("the entries of the matrix that MatAXPY added, which gives no rows");
  if (algebra.terms.size() != 1)
    refuse_matrix("one kernel matrix, and this is a sum of ", algebra.terms.size());
  const Context& kernel = context_of(algebra.terms[0].matrix_or(matrix));
  if (kernel.targets != kernel.sources) refuse_matrix("a matrix on one point set");
  if (!kernel.has_symmetric_kernel()) refuse_matrix("a kernel that is declared symmetric");
  return algebra.terms[0];
}

double largest_magnitude(const Communicator& comm, const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return comm.reduced(largest, MPI_MAX);
}

}  // namespace

KernelSystem::KernelSystem(Mat matrix) {
  const Term& term = kernel_term_of(matrix);
  const Communicator& comm = context_of(matrix).comm;
  kernel = term.matrix_or(matrix);
  left = term.left ? *term.left->own : std::vector<double>(matrix->rmap->n, 1);
  right = term.right ? *term.right->own : std::vector<double>(matrix->rmap->n, 1);
  if (comm.any(std::count(left.begin(), left.end(), 0.0) +
                   std::count(right.begin(), right.end(), 0.0) >
               0))
    fail(Error::Kind::unsupported,
         "the preconditioner vecchia cannot serve zeroed rows or columns");

  // A factor of the whole matrix goes half to each side, so that the roots are transposes.
  const double balance = std::sqrt(std::abs(term.factor) * largest_magnitude(comm, left) /
                                   largest_magnitude(comm, right));
  for (double& value : left) value *= term.factor / balance;
  for (double& value : right) value *= balance;

  Algebra added = algebra_of(matrix);
  added.terms.clear();
  ridges = diagonal_of(matrix, added);
  for (std::size_t i = 0; i < ridges.size(); ++i) ridges[i] /= left[i] * right[i];
  if (Mat(added.sparse) == nullptr) return;
  const Diagonal row_divisors(matrix, Diagonal::rows, left);
  const Diagonal column_divisors(matrix, Diagonal::columns, right);
  call(VecReciprocal(row_divisors.vector));
  call(VecReciprocal(column_divisors.vector));
  call(MatDuplicate(added.sparse, MAT_COPY_VALUES, couplings.out()));
  call(MatDiagonalScale(couplings, row_divisors.vector, column_divisors.vector));
}

void KernelSystem::negate() {
  for (std::vector<double>* values : {&left, &ridges}) {
    for (double& value : *values) value = -value;
  }
  if (Mat(couplings) != nullptr) call(MatScale(couplings, -1));
}

}  // namespace farfield::petsc
