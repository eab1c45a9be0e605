#include "base/threads.hpp"

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <thread>
#include <vector>

#include "base/machine.hpp"

namespace farfield {
namespace {

/// The cores that this process may run on, divided among the ranks that may run there too.
int share_of_cores(MPI_Comm comm) {
  cpu_set_t own;
  CPU_ZERO(&own);
  sched_getaffinity(0, sizeof own, &own);
  MPI_Comm node = MPI_COMM_NULL;
  int size = 1;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &size);
  std::vector<cpu_set_t> all(size);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, node);
  MPI_Comm_free(&node);
  int rivals = 0;
  for (cpu_set_t& other : all) {
    CPU_AND(&other, &other, &own);
    rivals += int{CPU_COUNT(&other) > 0};
  }
  return rivals == 0 ? 0 : std::max(1, CPU_COUNT(&own) / rivals);
}

}  // namespace

int fair_thread_count(MPI_Comm comm) {
  int share = share_of_cores(comm);
  if (std::getenv("OMP_NUM_THREADS") != nullptr) return 0;
  const int cores = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
  // With OMP_PROC_BIND, OpenMP has bound this thread to one core, and the mask says nothing.
  if (share == 0 || std::getenv("OMP_PROC_BIND") != nullptr ||
      std::getenv("OMP_PLACES") != nullptr) {
    if (ranks_on_node() == 1) return 0;
    share = cores;
  }
  return std::clamp(cores / ranks_on_node(), 1, share);
}

}  // namespace farfield
