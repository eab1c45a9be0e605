// Makes the matrix and the preconditioner known to PETSc.
#include "mat/logging.hpp"
#include "mat/operations.hpp"
#include "pc/vecchia.hpp"

using namespace farfield::petsc;

namespace {

bool registered = false;

PetscErrorCode unregister() {
  registered = false;
  return static_cast<PetscErrorCode>(0);
}

}  // namespace

PetscErrorCode MatFMMInitializePackage() {
  return guard([] {
    if (registered) return;
    register_matrix_type();
    register_dense_factors();
    register_vecchia();
    register_events();
    call(PetscRegisterFinalize(unregister));
    registered = true;
  });
}

/// PETSc calls this for -dll_append libfarfield.so.
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_farfield() { return MatFMMInitializePackage(); }
