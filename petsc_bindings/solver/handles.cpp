#include "solver/handles.hpp"

#include <algorithm>
#include <cstdio>

#include "base/spelling.hpp"
#include "base/supervisor.hpp"
#include "io/numbers.hpp"
#include "mat/context.hpp"
#include "versions.hpp"

namespace farfield::petsc {
namespace {

std::string or_empty(const char* text) { return text != nullptr ? text : ""; }

bool wants_help() {
  PetscBool wanted = PETSC_FALSE;
  call(PetscOptionsHasHelp(nullptr, &wanted));
  return wanted == PETSC_TRUE;
}

void list_for_help(const SolverObject& owner, const char* name, const char* meaning,
                   const char* setter) {
  if (!wants_help()) return;
  call(PetscHelpPrintf(owner.petsc_comm, "  -%s%s: %s (%s)\n", or_empty(owner.prefix()).c_str(),
                       name + 1, meaning, setter));
}

double number_in(const char* option, std::string_view value) {
  const auto number = io::parse_real(value);
  if (!number) reject(option, " takes a number, not '", value, "'");
  return *number;
}

void require_ascii(PetscViewer viewer) {
  PetscViewerType type = nullptr;
  call(PetscViewerGetType(viewer, &type));
  if (or_empty(type) != PETSCVIEWERASCII) {
    fail(Error::Kind::unsupported,
         "the view of a solver is text, and needs a viewer of type ascii, not '", or_empty(type),
         "'");
  }
}

}  // namespace

Communicator start_on(Mat matrix) {
  if (matrix == nullptr) reject("the matrix is NULL");
  initialize(PetscObjectComm(object(matrix)));
  return Communicator(PetscObjectComm(object(matrix)));
}

void hold(Mat matrix, OwnedMat& holder) {
  call(PetscObjectReference(object(matrix)));
  call(MatDestroy(holder.out()));
  *holder.out() = matrix;
}

void require_same_settings(const Communicator& comm, const std::string& settings) {
  const Extremes all =
      comm.checkpoint(static_cast<std::int64_t>(std::hash<std::string>()(settings) >> 1));
  if (all.least != all.greatest) reject("the ranks differ in the settings of the solver");
}

int choice(const Communicator& comm, const char* what, const char* name,
           const std::vector<std::string>& choices) {
  const std::string word = or_empty(name);
  const auto found = std::find(choices.begin(), choices.end(), word);
  comm.collectively([&] {
    if (found == choices.end()) reject_unknown(what, word, choices);
  });
  return static_cast<int>(found - choices.begin());
}

std::optional<int> optional_count(const Communicator& comm, const char* what, PetscInt count,
                                  int most) {
  comm.collectively([&] {
    if (count != PETSC_DECIDE && (count < 0 || count > most))
      reject(what, " must be from 0 to ", most, ", not ", count);
  });
  return count == PETSC_DECIDE ? std::nullopt : std::optional(static_cast<int>(count));
}

std::string describe_matrix(Mat matrix) {
  MatType type = nullptr;
  PetscInt rows = 0;
  PetscInt columns = 0;
  call(MatGetType(matrix, &type));
  call(MatGetSize(matrix, &rows, &columns));
  return text("matrix of type ", type != nullptr ? type : "not yet set",
              rows < 0 ? "" : text(", ", rows, " by ", columns));
}

std::string describe_products(const Report& plan) {
  return text("products by the method ", method_name(plan.method), ", with an estimated error of ",
              plan.estimated_error, plan.tolerance_met ? "" : ", which MISSES the tolerance");
}

std::string listed(const std::vector<double>& numbers) {
  std::string list;
  for (const double number : numbers) list += text(list.empty() ? "" : ",", number);
  return list;
}

class ViewerOption {
 public:
  ViewerOption(MPI_Comm comm, const char* prefix, const char* name) {
    PetscBool given = PETSC_FALSE;
    call(create_options_viewer(comm, nullptr, prefix, name, viewer.out(), &format, &given));
    if (PetscViewer(viewer) != nullptr) require_ascii(viewer);
  }

  /// Null unless the option is given.
  Owned<PetscViewer, release_options_viewer> viewer;
  PetscViewerFormat format = PETSC_VIEWER_DEFAULT;
};

SolverObject::SolverObject(const char* name, Mat given)
    : comm(start_on(given)), petsc_comm(PetscObjectComm(object(given))), name_(name) {
  hold(given, matrix);
}

SolverObject::SolverObject(const char* name, MPI_Comm ranks)
    : comm(ranks), petsc_comm(ranks), name_(name) {}

const char* SolverObject::prefix() const {
  const char* found = prefix_ ? prefix_->c_str() : nullptr;
  if (!prefix_ && Mat(matrix) != nullptr) call(MatGetOptionsPrefix(matrix, &found));
  return found != nullptr && *found != '\0' ? found : nullptr;
}

void SolverObject::set_prefix(const char* text) {
  if (text != nullptr && *text == '-')
    reject("an options prefix must not begin with a hyphen, as '", text, "' does");
  prefix_ = text != nullptr ? std::optional<std::string>(text) : std::nullopt;
  pass_on_prefix();
}

void SolverObject::append_prefix(const char* text) {
  if (text != nullptr) set_prefix((or_empty(prefix()) + text).c_str());
}

void SolverObject::take_prefix_of(const SolverObject& other) {
  prefix_ = other.prefix_;
  pass_on_prefix();
}

void SolverObject::view(PetscViewer viewer) const {
  if (viewer == nullptr) call(PetscViewerASCIIGetStdout(petsc_comm, &viewer));
  require_ascii(viewer);
  const Description description = describe();
  const std::string title =
      text(name_, " Object:", prefix() != nullptr ? text(" (", prefix(), ")") : "", ' ',
           comm.size(), comm.size() == 1 ? " MPI process" : " MPI processes");
  call(PetscViewerASCIIPrintf(viewer, "%s\n", title.c_str()));
  call(PetscViewerASCIIPushTab(viewer));
  for (const std::string& line : description.lines)
    call(PetscViewerASCIIPrintf(viewer, "%s\n", line.c_str()));
  for (PetscObject part : description.parts) call(PetscObjectView(part, viewer));
  call(PetscViewerASCIIPopTab(viewer));
}

void SolverObject::show(const ViewerOption& option) const {
  if (PetscViewer(option.viewer) == nullptr) return;
  call(PetscViewerPushFormat(option.viewer, option.format));
  view(option.viewer);
  call(PetscViewerFlush(option.viewer));
  call(PetscViewerPopFormat(option.viewer));
}

void SolverObject::view_from_options(PetscObject owner, const char* option) const {
  if (option == nullptr) reject("the name of the option is NULL");
  const char* under = prefix();
  if (owner != nullptr) call(PetscObjectGetOptionsPrefix(owner, &under));
  show(ViewerOption(petsc_comm, under, option));
}

// The viewer stays open, as a KSP's does, so that a file gets the view of each computation.
void SolverObject::read_view_option() {
  const std::string option = text("-", io::lower_case(name_), "_view");
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsHasName(nullptr, prefix(), option.c_str(), &given));
  if (given) {
    asked_view_.reset();
    asked_view_ = std::make_shared<const ViewerOption>(petsc_comm, prefix(), option.c_str());
  }
  list_for_help(*this, option.c_str(), "Shows the object after each computation",
                text(name_, "View").c_str());
}

void SolverObject::view_if_asked() const {
  if (asked_view_) show(*asked_view_);
}

OptionReader::OptionReader(const SolverObject& owner, const char* title) : owner_(owner) {
  if (wants_help()) call(PetscHelpPrintf(owner.petsc_comm, "%s:\n", title));
}

std::optional<std::string> OptionReader::word(const char* name, const char* meaning,
                                              const char* setter) const {
  list_for_help(owner_, name, meaning, setter);
  const char* value = nullptr;
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsFindPair(nullptr, owner_.prefix(), name, &value, &given));
  if (given == PETSC_FALSE) return std::nullopt;
  if (value == nullptr || *value == '\0') reject(name, " needs a value");
  return value;
}

std::optional<double> OptionReader::real(const char* name, const char* meaning,
                                         const char* setter) const {
  const auto value = word(name, meaning, setter);
  return value ? std::optional(number_in(name, *value)) : std::nullopt;
}

std::optional<std::vector<double>> OptionReader::reals(const char* name, const char* meaning,
                                                       const char* setter) const {
  const auto list = word(name, meaning, setter);
  if (!list) return std::nullopt;
  std::vector<double> numbers;
  for (const std::string_view value : io::split(*list, ','))
    numbers.push_back(number_in(name, value));
  return numbers;
}

std::optional<PetscInt> OptionReader::integer(const char* name, const char* meaning,
                                              const char* setter) const {
  const auto value = word(name, meaning, setter);
  if (!value) return std::nullopt;
  const auto number = io::parse_integer(*value);
  if (!number || *number != static_cast<PetscInt>(*number))
    reject(name, " takes a whole number, not '", *value, "'");
  return static_cast<PetscInt>(*number);
}

std::optional<PetscInt64> OptionReader::seed(const char* name, const char* setter) const {
  const auto value = word(name, "Fixes every random draw", setter);
  const auto number = value ? io::parse_integer(*value) : std::nullopt;
  if (value && !number) reject(name, " takes a whole number, not '", *value, "'");
  return number;
}

std::optional<PetscBool> OptionReader::flag(const char* name, const char* meaning,
                                            const char* setter) const {
  list_for_help(owner_, name, meaning, setter);
  PetscBool value = PETSC_FALSE;
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsGetBool(nullptr, owner_.prefix(), name, &value, &given));
  return given ? std::optional(value) : std::nullopt;
}

}  // namespace farfield::petsc
