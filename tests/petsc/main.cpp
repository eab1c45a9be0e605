#include <slepcsys.h>

#include "farfield/operator.hpp"
#include "support/catch_main.hpp"

int main(int argc, char** argv) {
  PetscCall(SlepcInitialize(nullptr, nullptr, nullptr, nullptr));
  PetscCall(PetscLogDefaultBegin());
  farfield::initialize(PETSC_COMM_WORLD);
  const int failures = test::run_catch(argc, argv);
  PetscCall(SlepcFinalize());
  return failures;
}
