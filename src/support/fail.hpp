#pragma once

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

template <class... Parts>
[[noreturn]] void fail(Error::Kind kind, const Parts&... parts) {
  throw Error(kind, text(parts...));
}

template <class... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  fail(Error::Kind::invalid_input, parts...);
}

}  // namespace farfield
