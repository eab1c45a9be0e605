// The check that the libraries at run time are those of the build.
#include <slepcsys.h>

#include "base/fail.hpp"
#include "errors.hpp"

namespace farfield::petsc {
namespace {

template <class GetVersion>
void require_release(const char* name, GetVersion get_version, int major, int minor) {
  // There is room after each number, since that library may have wider integers than ours.
  PetscInt found[2][2] = {};
  (void)get_version(found[0], found[1], nullptr, nullptr);
  if (found[0][0] == major && found[1][0] == minor) return;
  fail(Error::Kind::unsupported, "farfield was built with ", name, " ", major, ".", minor,
       ", and this program runs ", name, " ", found[0][0], ".", found[1][0],
       "; build farfield with the program's ", name);
}

void compare_libraries() {
  require_release("PETSc", PetscGetVersionNumber, PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR);
  require_release("SLEPc", SlepcGetVersionNumber, SLEPC_VERSION_MAJOR, SLEPC_VERSION_MINOR);
  std::size_t index_bytes = 0;
  (void)PetscDataTypeGetSize(PETSC_INT, &index_bytes);
  if (index_bytes != sizeof(PetscInt)) {
    fail(Error::Kind::unsupported, "farfield was built with a PETSc of ", 8 * sizeof(PetscInt),
         "-bit indices, and this program runs one of ", 8 * index_bytes, "-bit indices");
  }
}

}  // namespace

void require_matching_libraries() {
  // If this throws, the next call tries again.
  [[maybe_unused]] static const bool matches = (compare_libraries(), true);
}

}  // namespace farfield::petsc
