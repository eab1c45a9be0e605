#pragma once

#include <charconv>
#include <sstream>
#include <string>

#include "farfield/error.hpp"

namespace farfield {

/// The parts, streamed one after another.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

/// The shortest text that reads back as the same number.
inline std::string format_real(double value) {
  char digits[32];
  return {digits, std::to_chars(digits, digits + sizeof digits, value).ptr};
}

template <class... Parts>
[[noreturn]] void fail(Error::Kind kind, const Parts&... parts) {
  throw Error(kind, text(parts...));
}

template <class... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  fail(Error::Kind::invalid_input, parts...);
}

}  // namespace farfield
