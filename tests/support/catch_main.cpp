// Catch2's runner, compiled once.
#define CATCH_CONFIG_RUNNER
#include "support/catch_main.hpp"

#include "support/catch.hpp"
#include "support/ranks.hpp"

int test::run_catch(int argc, char** argv) {
  Catch::Session session;
  session.configData().rngSeed = 1;  // newer versions shuffle the tests, and the ranks must agree
  const int failures = session.run(argc, argv);
  if (failures != 0 && ranks() > 1) MPI_Abort(MPI_COMM_WORLD, 1);  // the others would wait for us
  return failures;
}
