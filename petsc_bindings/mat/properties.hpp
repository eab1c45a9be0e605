// What the setters and getters share.
#pragma once

#include "mat/context.hpp"

namespace farfield::petsc {

/// Makes a change on all ranks, or fails on all. If it drops the plan on one, it does on all.
template <class Body>
void change(Context& context, const Body& body) {
  const Communicator comm = context.comm;
  const auto drop_stale_plans = [&] {
    if (!comm.is_busy() && comm.any(!context.planned)) context.planned.reset();
  };
  try {
    comm.collectively([&] { body(context); });
  } catch (...) {
    drop_stale_plans();
    throw;
  }
  drop_stale_plans();
}

/// The body of a setter, which does nothing on a matrix of another type.
template <class Body>
PetscErrorCode set(Mat matrix, const Body& body, const char* function = __builtin_FUNCTION(),
                   const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  return guard(
      [&] {
        if (is_fmm(matrix)) change(context_of(matrix), body);
      },
      function, file, line);
}

template <class Body>
PetscErrorCode get(Mat matrix, const Body& body, const char* function = __builtin_FUNCTION(),
                   const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  return guard([&] { body(std::as_const(context_of(matrix))); }, function, file, line);
}

/// Stores a result, unless it is not wanted.
template <class To, class From>
void give(To* to, const From& value) {
  if (to != nullptr) *to = static_cast<To>(value);
}

}  // namespace farfield::petsc
