#include "base/runtime.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/kokkos_versions.hpp"
#include "base/threads.hpp"
#include "farfield/operator.hpp"

namespace farfield {
namespace {

struct Runtime {
  struct Holder {
    std::weak_ptr<void> owner;
    std::function<void()> release;
  };

  std::mutex mutex;
  std::vector<Holder> holders;
  bool hooked = false;
  bool kokkos_ended = false;
};

/// Never destroyed, since Kokkos may end after the static objects have.
Runtime& runtime() {
  static auto* const instance = new Runtime;
  return *instance;
}

void release_all() {
  runtime().kokkos_ended = true;
  for (const auto& holder : std::exchange(runtime().holders, {})) {
    if (const auto alive = holder.owner.lock()) holder.release();
  }
}

void start_mpi() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (ended) reject("MPI has been finalized");
  if (started) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  std::atexit([] {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (!finalized) MPI_Finalize();
  });
}

/// Kokkos cannot start twice, so it ends with the program and not with our last object.
void start_kokkos(int threads) {
  if (Kokkos::is_initialized()) return;
  if (runtime().kokkos_ended) reject("Kokkos has been finalized");
  initialize_kokkos(threads);
  std::atexit([] {
    admit_thread();
    if (Kokkos::is_initialized()) Kokkos::finalize();
  });
}

}  // namespace

void initialize(MPI_Comm comm) {
  const std::lock_guard lock(runtime().mutex);
  start_mpi();
  if (comm == MPI_COMM_NULL) reject("the communicator is MPI_COMM_NULL");
  start_kokkos(fair_thread_count(comm));
  admit_thread();
  if (!std::exchange(runtime().hooked, true)) Kokkos::push_finalize_hook(release_all);
}

void admit_thread() {
  if (!runtime().kokkos_ended) admit_thread_to_kokkos();
}

void release_before_kokkos_ends(const std::weak_ptr<void>& owner, std::function<void()> release) {
  const std::lock_guard lock(runtime().mutex);
  auto& holders = runtime().holders;
  holders.erase(std::remove_if(holders.begin(), holders.end(),
                               [](const auto& holder) { return holder.owner.expired(); }),
                holders.end());
  holders.push_back({owner, std::move(release)});
}

}  // namespace farfield
