// The command line, as PETSc's options database holds it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace farfield::cli {

using Names = std::vector<std::string>;

/// Throws on a word that is neither an option nor its value, which PETSc would pass over.
void check_words(int argc, char** argv);

/// Sets the options of the matrix from their short forms.
void expand_short_options();
/// Sets -PREFIXname from each -name.
void expand_short_options(const std::vector<std::string>& options, const std::string& prefix);

bool is_given(const std::string& option);
std::optional<std::string> optional_value(const std::string& option);
std::string required_value(const std::string& option);
/// Whether it is given, and not as false.
bool flag_value(const std::string& option);
std::optional<double> optional_number(const std::string& option);
std::optional<std::int64_t> optional_integer(const std::string& option);
/// With commas between them. Empty if the option is not given.
std::vector<double> list_of_numbers(const std::string& option);

/// Throws on an option that nothing has read and that PETSc will not read later either.
void reject_unknown_options(const std::vector<std::string>& own,
                            const std::vector<std::string>& others = {});

/// Tells of PETSc options that had no effect.
void warn_of_unused_options();

}  // namespace farfield::cli
