#include "base/fftw.hpp"

#include <mutex>

namespace farfield {
namespace {

#ifdef FARFIELD_FFTW_THREADS
/// FFTW has one planner for the whole process. With this it locks that itself, so the program may
/// plan on other threads. It runs as the library loads, since the lock must not arrive during a
/// plan.
[[maybe_unused]] const bool planner_is_locked = (fftw_make_planner_thread_safe(), true);
#endif

/// It keeps our own threads apart where FFTW has no lock. It is never destroyed, since plans may
/// outlive the static objects.
std::mutex& planner_mutex() {
  static auto* const mutex = new std::mutex;
  return *mutex;
}

}  // namespace

FftwPlan make_fftw_plan(const std::function<fftw_plan()>& make) {
  const std::lock_guard lock(planner_mutex());
  return {make(), [](fftw_plan plan) {
            const std::lock_guard again(planner_mutex());
            fftw_destroy_plan(plan);
          }};
}

}  // namespace farfield
