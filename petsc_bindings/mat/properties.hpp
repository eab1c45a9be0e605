// What the setters and getters share.
#pragma once

#include "mat/context.hpp"

namespace farfield::petsc {

/// The body of a setter, which does nothing on a matrix of another type. It checks its arguments
/// and passes a checkpoint before it changes anything, so that it changes all ranks or none.
template <class Body>
PetscErrorCode set(Mat matrix, const Body& body, const char* function = __builtin_FUNCTION(),
                   const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  return guard(
      [&] {
        if (!is_fmm(matrix)) return;
        Context& context = context_of(matrix);
        Communicator(context.comm).collectively([&] { body(context); });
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
