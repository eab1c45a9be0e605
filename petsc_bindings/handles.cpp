#include "handles.hpp"

#include <algorithm>
#include <cstdio>

#include "io/numbers.hpp"
#include "mat/context.hpp"
#include "support/spelling.hpp"
#include "support/supervisor.hpp"

namespace farfield::petsc {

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

const char* prefix_of(Mat matrix) {
  const char* prefix = nullptr;
  call(MatGetOptionsPrefix(matrix, &prefix));
  return prefix;
}

void tell_of_miss(Mat matrix, const std::string& message) {
  if (is_fmm(matrix) && context_of(matrix).settings.on_miss == OnMiss::error)
    fail(Error::Kind::tolerance_missed, message);
  int rank = 0;
  MPI_Comm_rank(PetscObjectComm(object(matrix)), &rank);
  if (rank == 0) warn(message);
}

void require_same_settings(const Communicator& comm, const std::string& settings) {
  const Extremes all =
      comm.checkpoint(static_cast<std::int64_t>(std::hash<std::string>()(settings) >> 1));
  if (all.least != all.greatest) reject("the ranks differ in the settings of the solver");
}

int choice(const Communicator& comm, const char* what, const char* name,
           const std::vector<std::string>& choices) {
  const std::string word = name != nullptr ? name : "";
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

OptionReader::OptionReader(Mat matrix, const char* title)
    : OptionReader(PetscObjectComm(object(matrix)), prefix_of(matrix), title) {}

OptionReader::OptionReader(MPI_Comm comm, const char* prefix, const char* title)
    : comm_(comm), prefix_(prefix) {
  call(PetscOptionsHasHelp(nullptr, &wants_help_));
  if (wants_help_) call(PetscHelpPrintf(comm_, "%s:\n", title));
}

void OptionReader::describe(const char* name, const char* meaning, const char* setter) const {
  if (wants_help_ == PETSC_FALSE) return;
  call(PetscHelpPrintf(comm_, "  -%s%s: %s (%s)\n", prefix_ != nullptr ? prefix_ : "", name + 1,
                       meaning, setter));
}

std::optional<std::string> OptionReader::word(const char* name, const char* meaning,
                                              const char* setter) const {
  describe(name, meaning, setter);
  const char* value = nullptr;
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsFindPair(nullptr, prefix_, name, &value, &given));
  if (given == PETSC_FALSE) return std::nullopt;
  if (value == nullptr || *value == '\0') reject(name, " needs a value");
  return value;
}

std::optional<double> OptionReader::real(const char* name, const char* meaning,
                                         const char* setter) const {
  const auto value = word(name, meaning, setter);
  const auto number = value ? io::parse_real(*value) : std::nullopt;
  if (value && !number) reject(name, " takes a number, not '", *value, "'");
  return number;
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
  describe(name, meaning, setter);
  PetscBool value = PETSC_FALSE;
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsGetBool(nullptr, prefix_, name, &value, &given));
  return given ? std::optional(value) : std::nullopt;
}

}  // namespace farfield::petsc
