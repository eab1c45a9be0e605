#include "errors.hpp"

#include <new>

#include "farfield/error.hpp"

namespace farfield::petsc {
namespace {

PetscErrorCode code_of(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::invalid_input:
      return PETSC_ERR_ARG_WRONG;
    case Error::Kind::not_finite:
      return PETSC_ERR_FP;
    case Error::Kind::unsupported:
      return PETSC_ERR_SUP;
    case Error::Kind::out_of_memory:
      return PETSC_ERR_MEM;
    case Error::Kind::tolerance_missed:
      return PETSC_ERR_NOT_CONVERGED;
    case Error::Kind::kernel_failed:
      return PETSC_ERR_USER;
    case Error::Kind::failed:
      break;
  }
  return PETSC_ERR_LIB;
}

}  // namespace

PetscErrorCode raise_current(const char* function, const char* file, int line) noexcept {
  const auto raise = [&](PetscErrorCode code, PetscErrorType type, const char* message) {
    (void)PetscError(PETSC_COMM_SELF, line, function, file, code, type, "%s", message);
    return code;
  };
  try {
    throw;
  } catch (const Failure& failure) {
    return raise(failure.code, PETSC_ERROR_REPEAT, " ");
  } catch (const Error& error) {
    return raise(code_of(error.kind()), PETSC_ERROR_INITIAL, error.what());
  } catch (const std::bad_alloc&) {
    return raise(PETSC_ERR_MEM, PETSC_ERROR_INITIAL, "out of memory");
  } catch (const std::exception& error) {
    return raise(PETSC_ERR_LIB, PETSC_ERROR_INITIAL, error.what());
  } catch (...) {
    return raise(PETSC_ERR_LIB, PETSC_ERROR_INITIAL, "an unknown exception");
  }
}

}  // namespace farfield::petsc
