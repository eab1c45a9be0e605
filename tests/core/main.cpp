#include "farfield/operator.hpp"
#include "support/catch_main.hpp"

int main(int argc, char** argv) {
  farfield::initialize(MPI_COMM_WORLD);
  return test::run_catch(argc, argv);
}
