#include "base/traps.hpp"

#include <cfenv>
#include <optional>

namespace farfield {
namespace {

/// Each thread has traps of its own, which it took from the thread that started it.
thread_local std::optional<std::fenv_t> environment_with_traps;

bool traps_are_on() {
#ifdef __GLIBC__
  return fegetexcept() > 0;
#else
  return false;  // there is no portable way to ask
#endif
}

void on_each_thread(void (*work)()) {
#ifdef _OPENMP
#pragma omp parallel
#endif
  work();
}

}  // namespace

TrapsOff::TrapsOff() : were_on_(traps_are_on()) {
  if (!were_on_) return;
  // The calling thread goes first, so that threads that start here start without traps.
  const auto turn_off = [] {
    if (traps_are_on()) std::feholdexcept(&environment_with_traps.emplace());
  };
  turn_off();
  on_each_thread(turn_off);
}

TrapsOff::~TrapsOff() {
  if (!were_on_) return;
  on_each_thread([] {
    if (environment_with_traps) std::fesetenv(&*environment_with_traps);
    environment_with_traps.reset();
  });
}

}  // namespace farfield
