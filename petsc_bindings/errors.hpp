// Inside the bindings errors are exceptions, so that objects clean up. None crosses into C.
#pragma once

#include <petscmat.h>

#include "farfield/error.hpp"

namespace farfield::petsc {

/// An error that PETSc's handler has seen already. It keeps the kind and the message, for other
/// ranks.
struct Failure : Error {
  explicit Failure(PetscErrorCode error_code);

  PetscErrorCode code;
};

inline void call(PetscErrorCode code) {
  if (code != 0) throw Failure(code);
}

/// Hands the exception in flight to PETSc's error handler.
PetscErrorCode raise_current(const char* function, const char* file, int line) noexcept;

/// Runs the body of a C function.
template <class Body>
PetscErrorCode guard(const Body& body, const char* function = __builtin_FUNCTION(),
                     const char* file = __builtin_FILE(), int line = __builtin_LINE()) noexcept {
  try {
    body();
    return static_cast<PetscErrorCode>(0);
  } catch (...) {
    return raise_current(function, file, line);
  }
}

/// Destroys a PETSc object at the end of its scope.
template <class Object, PetscErrorCode (*Destroy)(Object*)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { (void)Destroy(&object_); }

  operator Object() const { return object_; }  // implicit, to pass it to PETSc
  Object* out() { return &object_; }
  Object release() {
    Object result = object_;
    object_ = nullptr;
    return result;
  }

 private:
  Object object_ = nullptr;
};

using OwnedMat = Owned<Mat, MatDestroy>;
using OwnedVec = Owned<Vec, VecDestroy>;

template <class Handle>
PetscObject object(Handle handle) {
  return reinterpret_cast<PetscObject>(handle);
}

}  // namespace farfield::petsc
