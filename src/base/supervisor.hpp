// Warnings and interruptions, for an interpreter that calls the library.
#pragma once

#include <string>

namespace farfield {

/// Serves the calls that its thread makes, for as long as it lives. Those must be on one rank,
/// since an interruption is not passed on to others.
class Supervisor {
 public:
  Supervisor();
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  virtual ~Supervisor();

  virtual void warn(const std::string& message) = 0;
  /// Is called often during long work, and throws to end it.
  virtual void poll() = 0;

 private:
  Supervisor* outer_;
};

/// To the supervisor, or else to standard error. One rank should call it.
void warn(const std::string& message);

/// Throws if a supervisor wants the work to end.
void allow_interruption();

}  // namespace farfield
