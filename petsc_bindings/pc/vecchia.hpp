// What the library's own solvers know of PCVECCHIA.
#pragma once

#include <petscpc.h>

namespace farfield::petsc {

void register_vecchia();

/// Whether it serves the matrix, and the two halves of its symmetric application are transposes.
bool vecchia_has_root(Mat matrix);

/// The log-determinant of the matrix that it inverts. Throws unless the kernel is positive
/// definite.
double vecchia_log_determinant(PC pc);

/// While frozen, it keeps its neighbours and landmarks for the same points, and so changes smoothly
/// with the length scales and the ridges.
void freeze_vecchia(PC pc, bool frozen);

}  // namespace farfield::petsc
