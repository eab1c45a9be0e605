// Inside the bindings errors are exceptions, so that objects clean up. None crosses into C.
#pragma once

#include <petscmat.h>

#include <utility>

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

/// Throws if the program runs another PETSc or SLEPc than the one that farfield was built with, as
/// it may with -dll_append. We use their private structures, which differ between releases.
void require_matching_libraries();

/// `guard`, with the type of the body erased.
PetscErrorCode run_guarded(void (*run)(const void*), const void* body, const char* function,
                           const char* file, int line) noexcept;

template <class Body>
void run_erased(const void* body) {
  (*static_cast<const Body*>(body))();
}

/// Runs the body of a C function, without floating-point traps, and hands any exception to PETSc's
/// error handler.
template <class Body>
PetscErrorCode guard(const Body& body, const char* function = __builtin_FUNCTION(),
                     const char* file = __builtin_FILE(), int line = __builtin_LINE()) noexcept {
  return run_guarded(run_erased<Body>, &body, function, file, line);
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
using OwnedIS = Owned<IS, ISDestroy>;

template <class Handle>
PetscObject object(Handle handle) {
  return reinterpret_cast<PetscObject>(handle);
}

template <class Handle>
MPI_Comm comm_of(Handle handle) {
  return PetscObjectComm(object(handle));
}

/// An OwnedMat that may be copied, by way of PETSc's count of references.
class SharedMat : public OwnedMat {
 public:
  SharedMat() = default;
  /// Takes a reference of its own.
  explicit SharedMat(Mat matrix) {
    call(PetscObjectReference(object(matrix)));
    *out() = matrix;
  }
  SharedMat(const SharedMat& other) : SharedMat(Mat(other)) {}
  SharedMat(SharedMat&& other) noexcept { *out() = other.release(); }
  SharedMat& operator=(SharedMat other) noexcept {
    std::swap(*out(), *other.out());
    return *this;
  }
};

}  // namespace farfield::petsc
