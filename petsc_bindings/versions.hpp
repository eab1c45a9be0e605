// The differences between versions of PETSc and SLEPc.
#pragma once

#include <slepcsys.h>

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

#if PETSC_VERSION_LT(3, 22, 0)
constexpr auto create_options_viewer = PetscOptionsGetViewer;
constexpr auto push_viewers_off = PetscOptionsPushGetViewerOff;
constexpr auto pop_viewers_off = PetscOptionsPopGetViewerOff;
#else
constexpr auto create_options_viewer = PetscOptionsCreateViewer;
constexpr auto push_viewers_off = PetscOptionsPushCreateViewerOff;
constexpr auto pop_viewers_off = PetscOptionsPopCreateViewerOff;
#endif

#if PETSC_VERSION_GE(3, 21, 0) && PETSC_VERSION_LT(3, 22, 0)
constexpr auto release_options_viewer = PetscOptionsRestoreViewer;
#else
constexpr auto release_options_viewer = PetscViewerDestroy;
#endif

/// The text of the last error, or null. Later versions hand it out as const.
template <class Text>
const char* specific_message(PetscErrorCode (*get)(PetscErrorCode, const char**, Text*),
                             PetscErrorCode code) {
  Text message = nullptr;
  (void)get(code, nullptr, &message);
  return message;
}

template <class Function>
AnyFunction erased(Function* function) {
  return reinterpret_cast<AnyFunction>(reinterpret_cast<void (*)()>(function));
}

}  // namespace farfield::petsc
