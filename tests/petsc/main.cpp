#include <slepcsys.h>

#include "support/catch_main.hpp"

int main(int argc, char** argv) {
  PetscCall(SlepcInitialize(nullptr, nullptr, nullptr, nullptr));
  PetscCall(PetscLogDefaultBegin());
  const int failures = test::run_catch(argc, argv);
  PetscCall(SlepcFinalize());
  return failures;
}
