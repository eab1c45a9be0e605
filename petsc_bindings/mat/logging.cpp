#include "mat/logging.hpp"

#include <cstring>

#include "errors.hpp"

namespace farfield::petsc {
namespace {

struct LoggedPhase {
  const char* phase;
  const char* name;
  PetscLogEvent event;
};

LoggedPhase phases[] = {
    {"setup", "MatFMMSetUp", 0},       {"gather", "MatFMMGather", 0},
    {"upward", "MatFMMUpward", 0},     {"transfer", "MatFMMTransfer", 0},
    {"downward", "MatFMMDownward", 0}, {"near_field", "MatFMMNearField", 0},
    {"scatter", "MatFMMScatter", 0},   {"exchange", "MatFMMExchange", 0},
};

}  // namespace

void register_events() {
  for (LoggedPhase& logged : phases) {
    call(PetscLogEventRegister(logged.name, MAT_CLASSID, &logged.event));
  }
}

// A product does not fail for its log, so these errors go to PETSc's handler and no further.
void log_event(const Event& event) noexcept {
  for (const LoggedPhase& logged : phases) {
    if (std::strcmp(logged.phase, event.phase) != 0) continue;
    if (event.done == 0) (void)PetscLogEventBegin(logged.event, nullptr, nullptr, nullptr, nullptr);
    if (event.done == 1) {
      (void)PetscLogFlops(event.flops);
      (void)PetscLogEventEnd(logged.event, nullptr, nullptr, nullptr, nullptr);
    }
  }
}

}  // namespace farfield::petsc
