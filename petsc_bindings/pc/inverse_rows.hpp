// The last rows of the inverse Cholesky factors of small matrices.
#pragma once

#include "dense.hpp"

namespace farfield::petsc {

/// A symmetric matrix in its lower triangle, and what may be added to its diagonal.
struct Jittered {
  Dense matrix;
  double jitter = 0;
};

/// For each matrix, the last `count` rows of the inverse of its Cholesky factor, as columns. Where
/// a matrix is not definite, the rows know only its diagonal. Any thread may call it.
std::vector<Dense> last_inverse_rows(const std::vector<Jittered>& matrices, int count);

}  // namespace farfield::petsc
