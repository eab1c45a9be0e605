// What the C calls on the solvers' objects share.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "distributed/communicator.hpp"
#include "errors.hpp"
#include "support/fail.hpp"

namespace farfield::petsc {

/// The body of a function on an object.
template <class State, class Body>
PetscErrorCode with_handle(State* handle, const Body& body,
                           const char* function = __builtin_FUNCTION(),
                           const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  return guard(
      [&] {
        if (handle == nullptr) reject("the first argument of ", function, " is NULL");
        body(*handle);
      },
      function, file, line);
}

/// The body of a function that returns what `make` makes.
template <class Handle, class Make>
PetscErrorCode create_handle(Handle* handle, const Make& make,
                             const char* function = __builtin_FUNCTION(),
                             const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  return guard(
      [&] {
        if (handle == nullptr) reject("the last argument of ", function, " is NULL");
        *handle = nullptr;
        *handle = make();
      },
      function, file, line);
}

template <class State>
PetscErrorCode destroy_handle(State** handle) {
  return guard([&] {
    if (handle != nullptr) delete std::exchange(*handle, nullptr);
  });
}

/// Starts the library on the ranks of a matrix, and returns those. Throws on NULL.
Communicator start_on(Mat matrix);
/// Takes a reference.
void hold(Mat matrix, OwnedMat& holder);
const char* prefix_of(Mat matrix);

/// Warns, or throws if the matrix is a MATFMM that would for a missed tolerance.
void tell_of_miss(Mat matrix, const std::string& message);

// These three are collective.

/// Throws unless all ranks give the same text.
void require_same_settings(const Communicator& comm, const std::string& settings);
/// The place of a name among the choices.
int choice(const Communicator& comm, const char* what, const char* name,
           const std::vector<std::string>& choices);
/// From 0 to `most`, or none for PETSC_DECIDE.
std::optional<int> optional_count(const Communicator& comm, const char* what, PetscInt count,
                                  int most);

/// Reads options under a prefix, such as a matrix's, and lists them for -help. Each is empty unless
/// it is given. Collective.
class OptionReader {
 public:
  OptionReader(Mat matrix, const char* title);
  OptionReader(MPI_Comm comm, const char* prefix, const char* title);

  std::optional<std::string> word(const char* name, const char* meaning, const char* setter) const;
  std::optional<double> real(const char* name, const char* meaning, const char* setter) const;
  std::optional<PetscInt> integer(const char* name, const char* meaning, const char* setter) const;
  std::optional<PetscInt64> seed(const char* name, const char* setter) const;
  std::optional<PetscBool> flag(const char* name, const char* meaning, const char* setter) const;

 private:
  void describe(const char* name, const char* meaning, const char* setter) const;

  MPI_Comm comm_;
  const char* prefix_;
  PetscBool wants_help_ = PETSC_FALSE;
};

}  // namespace farfield::petsc
