// Numbers and words from text, whatever the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

/// The whole text as a number. It may be `inf` or `nan`, or have Fortran's exponent, as in 1.0D-3.
std::optional<double> parse_real(std::string_view text, char decimal_mark = '.');
std::optional<std::int64_t> parse_integer(std::string_view text);

/// Without blanks at either end.
std::string_view trimmed(std::string_view text);
/// The trimmed parts between the separators.
std::vector<std::string_view> split(std::string_view text, char separator);
std::string lower_case(std::string_view text);

}  // namespace farfield::io
