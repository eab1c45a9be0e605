#include "errors.hpp"

#include <new>
#include <utility>

#include "base/traps.hpp"
#include "versions.hpp"

namespace farfield::petsc {
namespace {

using Kind = Error::Kind;

const std::pair<Kind, PetscErrorCode> codes[] = {{Kind::invalid_input, PETSC_ERR_ARG_WRONG},
                                                 {Kind::not_finite, PETSC_ERR_FP},
                                                 {Kind::unsupported, PETSC_ERR_SUP},
                                                 {Kind::out_of_memory, PETSC_ERR_MEM},
                                                 {Kind::tolerance_missed, PETSC_ERR_NOT_CONVERGED},
                                                 {Kind::kernel_failed, PETSC_ERR_USER}};

PetscErrorCode code_of(Kind kind) {
  for (const auto& entry : codes) {
    if (entry.first == kind) return entry.second;
  }
  return PETSC_ERR_LIB;
}

Kind kind_of(PetscErrorCode code) {
  for (const auto& entry : codes) {
    if (entry.second == code) return entry.first;
  }
  return Kind::failed;
}

std::string last_message(PetscErrorCode code) {
  const char* message = specific_message(PetscErrorMessage, code);
  return message != nullptr && *message != '\0' ? message : "a PETSc call failed";
}

/// PETSc must know that the traps are off, or it would turn them on after each call of LAPACK.
class PetscTrapsOff {
 public:
  PetscTrapsOff() {
    if (traps_off_.were_on()) call(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  }
  PetscTrapsOff(const PetscTrapsOff&) = delete;
  PetscTrapsOff& operator=(const PetscTrapsOff&) = delete;
  ~PetscTrapsOff() {
    if (traps_off_.were_on()) (void)PetscFPTrapPop();
  }

 private:
  TrapsOff traps_off_;
};

}  // namespace

Failure::Failure(PetscErrorCode error_code)
    : Error(kind_of(error_code), last_message(error_code)), code(error_code) {}

PetscErrorCode run_guarded(void (*run)(const void*), const void* body, const char* function,
                           const char* file, int line) noexcept {
  const auto raise = [&](PetscErrorCode code, PetscErrorType type, const char* message) {
    (void)PetscError(PETSC_COMM_SELF, line, function, file, code, type, "%s", message);
    return code;
  };
  try {
    require_matching_libraries();
    const PetscTrapsOff traps_off;
    run(body);
    return static_cast<PetscErrorCode>(0);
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
