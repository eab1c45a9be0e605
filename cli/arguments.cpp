#include "arguments.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/spelling.hpp"
#include "base/supervisor.hpp"
#include "errors.hpp"
#include "io/numbers.hpp"
#include "mat/option_names.hpp"

namespace farfield::cli {
namespace {

using petsc::call;

const Names short_options{"-kernel", "-length_scale", "-nu",   "-power", "-poisson",
                          "-tol",    "-method",       "-seed", "-shift"};

const Names table_options{"-encoding", "-drop_gaps"};

/// PETSc reads these at assembly or at its end.
const Names late_options{"-mat_view",        "-log_view",     "-memory_view",  "-malloc_view",
                         "-malloc_dump",     "-options_left", "-options_view", "-objects_dump",
                         "-get_total_flops", "-citations",    "-nox",          "-nox_warning"};

/// An option that starts so is PETSc's or SLEPc's to judge.
const Names foreign_prefixes{"bv",  "device",  "dm",  "draw",   "ds",  "eps", "fn",
                             "is",  "ksp",     "log", "malloc", "mat", "mfn", "mpi",
                             "omp", "options", "pc",  "random", "rg",  "sf",  "snes",
                             "st",  "sub",     "svd", "tao",    "ts",  "vec", "viewer"};

bool contains(const Names& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::string long_form(const std::string& option) { return "-mat_fmm_" + option.substr(1); }

bool is_option(const char* word) {
  PetscBool valid = PETSC_FALSE;
  call(PetscOptionsValidKey(word, &valid));
  return valid == PETSC_TRUE;
}

Names unread_options() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  call(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  Names result;
  for (PetscInt k = 0; k < count; ++k) {
    const std::string name = "-" + io::lower_case(names[k]);
    if (!contains(late_options, name)) result.push_back(name);
  }
  call(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  return result;
}

}  // namespace

void check_words(int argc, char** argv) {
  for (int k = 2; k < argc; ++k) {
    if (!is_option(argv[k]) && !is_option(argv[k - 1])) {
      reject("'", argv[k], "' belongs to no option; a list takes commas and no blanks");
    }
  }
}

void expand_short_options(const Names& options, const std::string& prefix) {
  for (const std::string& option : options) {
    const char* value = nullptr;
    PetscBool given = PETSC_FALSE;
    call(PetscOptionsFindPair(nullptr, nullptr, option.c_str(), &value, &given));
    if (given == PETSC_FALSE) continue;
    const std::string full = prefix + option.substr(1);
    if (option != "-center") {  // the one that is a flag
      const std::string own = required_value(option);
      if (optional_value(full).value_or(own) != own) reject(option, " and ", full, " disagree");
    }
    call(PetscOptionsSetValue(nullptr, full.c_str(), value));
  }
}

void expand_short_options() { expand_short_options(short_options, "-mat_fmm_"); }

bool is_given(const std::string& option) {
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsHasName(nullptr, nullptr, option.c_str(), &given));
  return given == PETSC_TRUE;
}

std::optional<std::string> optional_value(const std::string& option) {
  const char* value = nullptr;
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsFindPair(nullptr, nullptr, option.c_str(), &value, &given));
  if (given == PETSC_FALSE) return std::nullopt;
  if (value == nullptr || *value == '\0') reject(option, " needs a value");
  return value;
}

std::string required_value(const std::string& option) {
  const auto value = optional_value(option);
  if (!value) reject(option, " is missing; see farfield --help");
  return *value;
}

bool flag_value(const std::string& option) {
  PetscBool value = PETSC_FALSE;
  call(PetscOptionsGetBool(nullptr, nullptr, option.c_str(), &value, nullptr));
  return value == PETSC_TRUE;
}

std::vector<double> list_of_numbers(const std::string& option) {
  const auto list = optional_value(option);
  std::vector<double> numbers;
  if (!list) return numbers;
  for (const std::string_view word : io::split(*list, ',')) {
    const auto number = io::parse_real(word);
    if (!number) reject(option, " takes a number, not '", word, "'");
    numbers.push_back(*number);
  }
  return numbers;
}

std::optional<double> optional_number(const std::string& option) {
  const std::vector<double> numbers = list_of_numbers(option);
  if (numbers.size() > 1) reject(option, " takes one number, not '", *optional_value(option), "'");
  return numbers.empty() ? std::nullopt : std::optional(numbers[0]);
}

std::optional<std::int64_t> optional_integer(const std::string& option) {
  const auto word = optional_value(option);
  if (!word) return std::nullopt;
  const auto number = io::parse_integer(*word);
  if (!number || *number != static_cast<int>(*number))
    reject(option, " takes a whole number, not '", *word, "'");
  return number;
}

void reject_unknown_options(const Names& own, const Names& others) {
  Names known = own;
  for (const Names& more :
       {others, short_options, table_options, petsc::mat_option_names(), late_options}) {
    known.insert(known.end(), more.begin(), more.end());
  }
  for (const std::string& name : unread_options()) {
    if (contains(known, name)) continue;
    std::string guess = closest(name, known);
    if (contains(known, long_form(name))) guess = long_form(name);
    if (contains(known, name.substr(1))) guess = name.substr(1);
    if (!guess.empty()) reject("unknown option ", name, "; did you mean ", guess, "?");
    const std::string prefix = name.substr(1, name.find('_') - 1);
    if (name.rfind("-mat_fmm", 0) == 0 || name == "-" + prefix ||
        !contains(foreign_prefixes, prefix)) {
      reject("unknown option ", name, "; see farfield --help");
    }
  }
}

void warn_of_unused_options() {
  for (const std::string& name : unread_options()) {
    warn(name + " had no effect");
  }
}

}  // namespace farfield::cli
