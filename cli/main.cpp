// The farfield command: chooses the subcommand, and turns errors into one line and a status.
#include <cstdio>
#include <string>

#include "arguments.hpp"
#include "base/fail.hpp"
#include "base/spelling.hpp"
#include "commands.hpp"
#include "errors.hpp"
#include "farfield/version.h"
#include "usage.hpp"

namespace farfield::cli {
namespace {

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
    const std::pair<std::string, Status (*)()> commands[] = {
        {"apply", apply}, {"fit", fit},       {"predict", predict}, {"eig", eig},
        {"svd", svd},     {"sample", sample}, {"mds", mds},         {"dislocations", dislocations}};
    std::vector<std::string> names;
    for (const auto& [name, command] : commands) {
      if (name == argv[1]) return run_with_petsc(argc, argv, command);
      names.push_back(name);
    }
    reject_unknown("command", argv[1], names);
  } catch (const Error& error) {
    return complain(Status::bad_input, error.what());
  }
}

}  // namespace
}  // namespace farfield::cli

int main(int argc, char** argv) { return static_cast<int>(farfield::cli::run(argc, argv)); }
