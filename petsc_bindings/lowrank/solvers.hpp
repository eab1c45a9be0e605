// The solvers. Each is collective, and those of eigenpairs take a symmetric matrix.
#pragma once

#include <slepcsvd.h>

#include "lowrank/factors.hpp"

namespace farfield::lowrank {

/// For a rank, by SLEPc. The first two give a new solver our defaults.
void set_defaults(EPS eps);
void set_defaults(SVD svd);
Factors eigenpairs_by_slepc(const Operand& matrix, const Request& request, EPS eps);
Factors svd_by_slepc(const Operand& matrix, const Request& request, SVD svd);

/// For a rank, from a random block: by its Krylov space, and by subspace iterations.
Factors eigenpairs_by_block_krylov(const Operand& matrix, const Request& request);
Factors svd_by_subspace_iterations(const Operand& matrix, const Request& request);

/// For an accuracy, by the adaptive range finder.
Factors eigenpairs_to_accuracy(const Operand& matrix, const Request& request);
Factors svd_to_accuracy(const Operand& matrix, const Request& request);

/// For a rank or an accuracy, from some columns of a positive semi-definite matrix.
Factors eigenpairs_by_nystrom(const Operand& matrix, const Request& request);

/// Throws unless that many blocks with that many columns fit in memory.
void require_room(const Shape& shape, int blocks, int columns);

}  // namespace farfield::lowrank
