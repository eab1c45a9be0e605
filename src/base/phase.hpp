#pragma once

#include <Kokkos_Core.hpp>

#include "base/supervisor.hpp"
#include "farfield/settings.hpp"

namespace farfield {

using Monitor = std::function<void(const Event&)>;

/// Tells a monitor of the start and the end of a scope.
class Phase {
 public:
  Phase(const Monitor& monitor, const char* name, double flops = 0)
      : monitor_(monitor), name_(name), flops_(flops) {
    allow_interruption();
    if (monitor_) monitor_({name_, 0, 0});
  }
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;
  ~Phase() {
    if (!monitor_) return;
    Kokkos::fence();
    monitor_({name_, 1, flops_});
  }

  void progress(double done) const {
    allow_interruption();
    if (monitor_ && done > 0 && done < 1) monitor_({name_, done, 0});
  }

 private:
  const Monitor& monitor_;
  const char* name_;
  double flops_;
};

}  // namespace farfield
