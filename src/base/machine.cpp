#include "base/machine.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <memory>

#include "base/fail.hpp"

namespace farfield {
namespace {

double memory_limit() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double container = 0; std::ifstream(file) >> container) limit = std::min(limit, container);
  }
  return limit;
}

double gigabytes(double bytes) { return std::round(bytes / 1e8) / 10; }

}  // namespace

void require_memory(double bytes, const std::string& purpose) {
  static const double limit = memory_limit();
  if (bytes > limit) {
    fail(Error::Kind::out_of_memory, purpose, " would take ", gigabytes(bytes),
         " GB of memory, and there are ", gigabytes(limit), " GB");
  }
}

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{1} << 21;
  if (std::align(page, page, start, bytes)) madvise(start, bytes / page * page, MADV_HUGEPAGE);
#endif
}

int ranks_on_node() {
  for (const char* name :
       {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE",
        "PALS_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"}) {
    if (const char* value = std::getenv(name)) return std::max(1, std::atoi(value));
  }
  return 1;
}

void require_memory_on_each_rank(double bytes, const std::string& purpose) {
  const int ranks = ranks_on_node();
  require_memory(bytes * ranks,
                 ranks > 1 ? text(purpose, ", on the ", ranks, " ranks of a node,") : purpose);
}

double memory_for_each_rank() { return memory_limit() / ranks_on_node(); }

void check_point_count(std::int64_t count, std::int64_t dimension) {
  constexpr std::int64_t most_points = 500'000'000;
  require_memory(static_cast<double>(count) * (24.0 * static_cast<double>(dimension) + 80),
                 text(count, " points in ", dimension, " dimensions"));
  if (count > most_points) reject(count, " points are past the limit of ", most_points, " a rank");
}

}  // namespace farfield
