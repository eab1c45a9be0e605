// The farfield command: chooses the subcommand, and turns errors into one line and a status.
#include <cstdio>
#include <string>

#include "arguments.hpp"
#include "commands.hpp"
#include "errors.hpp"
#include "farfield/version.h"
#include "support/fail.hpp"
#include "support/spelling.hpp"

namespace farfield::cli {
namespace {

constexpr const char* usage = R"(farfield: dense kernel matrices at linear cost

Usage: farfield apply -points X [-targets T] -weights W -o U [options]

Computes U = K W, where K(i, j) = kernel(target i, point j). The targets are the
points unless given. Each column of W is a right-hand side.

A table is FILE or FILE:COLUMNS, such as houses.csv:longitude,latitude or
robot.npy:0-7. It is .csv, .tsv, blank-separated text or .npy. A row is a point.

  -kernel NAME       gaussian (default), exponential, matern, laplace,
                     inverse_power, multiquadric, inverse_multiquadric, cauchy,
                     thin_plate, spherical or polynomial
  -length_scale L    one, or one for each dimension with commas (default 1)
  -nu NU             smoothness of matern, above 0 or inf (default 1.5)
  -power P           of inverse_power and polynomial (default 2)
  -tol TOL           relative error, from 1e-12 to 1e-2 (default 1e-6)
  -method NAME       auto (default), direct, uniform, chebyshev or smooth
  -gradients G       also writes the gradients of U at the targets
  -seed N            fixes the error check's draws (default 0)
  -report FILE       writes the method, the error and the times as JSON
  --help, --version

It runs on any number of ranks, under mpiexec.
PETSc's options pass through, such as -mat_view and -log_view.
`farfield apply -help` lists them.

Exit status: 0 success; 2 bad usage or input; 3 tolerance missed (the result is
written all the same); 1 anything else.
)";

/// Keeps the first error's message, in place of PETSc's traceback.
PetscErrorCode keep_message(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/,
                            const char* /*file*/, PetscErrorCode code, PetscErrorType /*type*/,
                            const char* message, void* kept) {
  auto& first = *static_cast<std::string*>(kept);
  if (first.empty() && message != nullptr) first = message;
  return code;
}

Status status_of(PetscErrorCode code) {
  switch (code) {
    case PETSC_ERR_ARG_WRONG:
    case PETSC_ERR_ARG_OUTOFRANGE:
    case PETSC_ERR_ARG_UNKNOWN_TYPE:
    case PETSC_ERR_FILE_OPEN:
    case PETSC_ERR_FP:
    case PETSC_ERR_MEM:
    case PETSC_ERR_SUP:
    case PETSC_ERR_USER:
      return Status::bad_input;
    case PETSC_ERR_NOT_CONVERGED:
      return Status::missed;
    default:
      return Status::failure;
  }
}

Status complain(Status status, std::string message) {
  for (char& c : message) c = static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  std::fprintf(stderr, "farfield: %s\n", message.c_str());
  return status;
}

Status run_with_petsc(int argc, char** argv, Status (*command)()) {
  std::string message;
  // Before PETSc starts, since it reads options files as it does. The handler needs no PETSc
  // memory.
  (void)PetscPushErrorHandler(keep_message, &message);
  if (const PetscErrorCode code = PetscInitialize(&argc, &argv, nullptr, usage)) {
    return complain(status_of(code), message);
  }
  Status status = Status::success;
  const PetscErrorCode code = petsc::guard([&] {
    check_words(argc, argv);
    status = command();
  });
  if (code != 0) {
    PetscMPIInt rank = 0;
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    status = rank == 0 ? complain(status_of(code), message) : status_of(code);
    (void)PetscOptionsSetValue(nullptr, "-options_left", "0");
  }
  if (PetscFinalize() != 0 && code == 0) return complain(Status::failure, message);
  return status;
}

Status run(int argc, char** argv) {
  if (argc < 2) return complain(Status::bad_input, "no command was given; see farfield --help");
  for (int k = 1; k < argc; ++k) {
    const std::string word = argv[k];
    if (word == "--help" || word == "-h" || (k == 1 && (word == "-help" || word == "help"))) {
      std::fputs(usage, stdout);
      return Status::success;
    }
    if (word == "--version" || (k == 1 && word == "-version")) {
      std::puts("farfield " FARFIELD_VERSION);
      return Status::success;
    }
  }
  try {
    if (std::string(argv[1]) != "apply") reject_unknown("command", argv[1], {"apply"});
    return run_with_petsc(argc, argv, apply);
  } catch (const Error& error) {
    return complain(Status::bad_input, error.what());
  }
}

}  // namespace
}  // namespace farfield::cli

int main(int argc, char** argv) { return static_cast<int>(farfield::cli::run(argc, argv)); }
