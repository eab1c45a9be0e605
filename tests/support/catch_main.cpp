// Catch2's runner, compiled once.
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include "support/catch_main.hpp"

int test::run_catch(int argc, char** argv) { return Catch::Session().run(argc, argv); }
