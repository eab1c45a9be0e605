// What the C calls on the solvers' objects share.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/communicator.hpp"
#include "base/fail.hpp"
#include "errors.hpp"
#include "farfield/settings.hpp"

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

// These three are collective.

/// Throws unless all ranks give the same text.
void require_same_settings(const Communicator& comm, const std::string& settings);
/// The place of a name among the choices.
int choice(const Communicator& comm, const char* what, const char* name,
           const std::vector<std::string>& choices);
/// From 0 to `most`, or none for PETSC_DECIDE.
std::optional<int> optional_count(const Communicator& comm, const char* what, PetscInt count,
                                  int most);

/// What the view of a solver object shows.
struct Description {
  std::vector<std::string> lines;
  /// Such as its KSP. Their own views follow the lines.
  std::vector<PetscObject> parts = {};
};

/// Lines for a description.
std::string describe_matrix(Mat matrix);
std::string describe_products(const Report& plan);
/// With commas between them.
std::string listed(const std::vector<double>& numbers);

/// A viewer that an option names, as in -krr_view ascii:file.txt.
class ViewerOption;

/// What KRR, LRA, GRF, MDS and DNET have in common with PETSc's objects: an options prefix and a
/// view. All but `prefix` is collective.
class SolverObject {
 public:
  SolverObject(const SolverObject&) = delete;
  SolverObject& operator=(const SolverObject&) = delete;
  virtual ~SolverObject() = default;

  /// The one that was set, or else the matrix's. Null for none.
  const char* prefix() const;
  /// Null goes back to the matrix's.
  void set_prefix(const char* text);
  void append_prefix(const char* text);
  /// Follows another object on the same matrix, which may have a prefix of its own or not.
  void take_prefix_of(const SolverObject& other);

  virtual Description describe() const = 0;
  /// A null viewer is standard output.
  void view(PetscViewer viewer) const;
  /// If the option is given under the prefix of `owner`, or under this object's if that is null.
  void view_from_options(PetscObject owner, const char* option) const;
  /// Reads the object's own option, such as -krr_view, for `view_if_asked` after a computation.
  void read_view_option();
  void view_if_asked() const;

  /// Null for a DNET.
  OwnedMat matrix;
  Communicator comm;
  MPI_Comm petsc_comm;

 protected:
  /// `name` is that of the C type. The first takes a reference to the matrix, and throws on NULL.
  SolverObject(const char* name, Mat given);
  SolverObject(const char* name, MPI_Comm ranks);

  /// Gives the present prefix to the PETSc objects within.
  virtual void pass_on_prefix() {}

 private:
  void show(const ViewerOption& option) const;

  std::string name_;
  std::optional<std::string> prefix_;
  std::shared_ptr<const ViewerOption> asked_view_;
};

/// Reads options under an object's prefix, and lists them for -help. Each is empty unless it is
/// given. Collective.
class OptionReader {
 public:
  OptionReader(const SolverObject& owner, const char* title);

  std::optional<std::string> word(const char* name, const char* meaning, const char* setter) const;
  std::optional<double> real(const char* name, const char* meaning, const char* setter) const;
  /// With commas between them.
  std::optional<std::vector<double>> reals(const char* name, const char* meaning,
                                           const char* setter) const;
  std::optional<PetscInt> integer(const char* name, const char* meaning, const char* setter) const;
  std::optional<PetscInt64> seed(const char* name, const char* setter) const;
  std::optional<PetscBool> flag(const char* name, const char* meaning, const char* setter) const;

 private:
  const SolverObject& owner_;
};

}  // namespace farfield::petsc
