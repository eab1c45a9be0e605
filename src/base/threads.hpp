#pragma once

#include <mpi.h>

namespace farfield {

/// The threads that this process can run without two ranks on one core, or 0 if OMP_NUM_THREADS
/// decides. Collective.
int fair_thread_count(MPI_Comm comm);

}  // namespace farfield
