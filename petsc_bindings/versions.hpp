// The differences between versions of PETSc.
#pragma once

#include <petscmat.h>

#include <type_traits>

static_assert(std::is_same_v<PetscScalar, double>, "farfield needs a PETSc with real doubles");

namespace farfield::petsc {

#if PETSC_VERSION_LT(3, 23, 0)
using OptionItems = PetscOptionItems*;
#else
using OptionItems = PetscOptionItems;
#endif

#if PETSC_VERSION_LT(3, 24, 0)
using AnyFunction = void (*)();
#else
using AnyFunction = PetscErrorCodeFn*;
#endif

template <class Function>
AnyFunction erased(Function* function) {
  return reinterpret_cast<AnyFunction>(reinterpret_cast<void (*)()>(function));
}

}  // namespace farfield::petsc
