#include "base/supervisor.hpp"

#include <cstdio>
#include <utility>

namespace farfield {
namespace {

thread_local Supervisor* current_supervisor = nullptr;

}  // namespace

Supervisor::Supervisor() : outer_(std::exchange(current_supervisor, this)) {}

Supervisor::~Supervisor() { current_supervisor = outer_; }

void warn(const std::string& message) {
  if (current_supervisor != nullptr) return current_supervisor->warn(message);
  std::fprintf(stderr, "farfield: warning: %s\n", message.c_str());
}

void allow_interruption() {
  if (current_supervisor != nullptr) current_supervisor->poll();
}

}  // namespace farfield
