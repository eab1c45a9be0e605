// The phases as events of -log_view.
#pragma once

#include "farfield/settings.hpp"

namespace farfield::petsc {

void register_events();
void log_event(const Event& event) noexcept;

}  // namespace farfield::petsc
