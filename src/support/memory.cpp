#include "support/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "support/fail.hpp"

namespace farfield {
namespace {

double memory_limit() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double container = 0; std::ifstream(file) >> container) limit = std::min(limit, container);
  }
  if (rlimit process{}; getrlimit(RLIMIT_AS, &process) == 0 && process.rlim_cur != RLIM_INFINITY) {
    limit = std::min(limit, static_cast<double>(process.rlim_cur));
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

}  // namespace farfield
