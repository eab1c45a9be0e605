// The solvers. Each is collective, and those of eigenpairs take a symmetric matrix.
#pragma once

#include <slepcsvd.h>

#include <array>

#include "lowrank/factors.hpp"

namespace farfield::lowrank {

/// What a solver of SLEPc takes for its basis, its projected problem and its iterations. It keeps
/// what it has chosen itself, which would not suit another rank, so this remembers what the user
/// gave.
struct SlepcSizes {
  using Sizes = std::array<PetscInt, 3>;

  /// Those to solve with, for the sizes that the solver has now.
  Sizes given(const Sizes& present);

  Sizes last_given = {};
  Sizes last_chosen = {};
};

/// For a rank, by SLEPc. The first two give a new solver our defaults.
void set_defaults(EPS eps);
void set_defaults(SVD svd);
Factors eigenpairs_by_slepc(const Operand& matrix, const Request& request, EPS eps,
                            SlepcSizes& sizes);
Factors svd_by_slepc(const Operand& matrix, const Request& request, SVD svd, SlepcSizes& sizes);

/// For a rank, from the Krylov space of a random block.
Factors eigenpairs_by_block_krylov(const Operand& matrix, const Request& request);
Factors svd_by_block_krylov(const Operand& matrix, const Request& request);
/// Improves the pairs of any solver in the Krylov space of their vectors, if the memory allows.
void refine_by_block_krylov(const Operand& matrix, const Request& request, Factors& factors);

/// For an accuracy, by the adaptive range finder.
Factors eigenpairs_to_accuracy(const Operand& matrix, const Request& request);
Factors svd_to_accuracy(const Operand& matrix, const Request& request);

/// For a rank or an accuracy, from some columns of a positive semi-definite matrix.
Factors eigenpairs_by_nystrom(const Operand& matrix, const Request& request);

/// Throws unless that many blocks with that many columns fit in memory.
void require_room(const Shape& shape, int blocks, int columns);

}  // namespace farfield::lowrank
