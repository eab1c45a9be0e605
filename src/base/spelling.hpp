#pragma once

#include <string>
#include <vector>

namespace farfield {

/// The choice that `word` is a likely misspelling of, or an empty string.
std::string closest(const std::string& word, const std::vector<std::string>& choices);

/// "a, b, c"
std::string joined(const std::vector<std::string>& words);

/// Throws an error that suggests the closest choice, or else lists them all.
[[noreturn]] void reject_unknown(const std::string& what, const std::string& word,
                                 const std::vector<std::string>& choices);

}  // namespace farfield
