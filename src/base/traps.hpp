#pragma once

namespace farfield {

/// Turns off a program's floating-point traps, such as PETSc's -fp_trap, for the length of a scope.
///
/// Vector code divides by zero where points coincide and discards that lane, and the planner works
/// with infinite costs. The library looks for NaN and infinity in its results itself.
class TrapsOff {
 public:
  TrapsOff();
  TrapsOff(const TrapsOff&) = delete;
  TrapsOff& operator=(const TrapsOff&) = delete;
  ~TrapsOff();

  bool were_on() const { return were_on_; }

 private:
  bool were_on_;
};

}  // namespace farfield
