// As much of Python's literals as the header of a .npy file has.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

struct Literal {
  /// Of a string, without its quotes; or a word, such as True or 12.
  std::string text;
  bool is_sequence = false;
  /// Of a tuple or a list; or of a dictionary, each key before its value.
  std::vector<Literal> items = {};

  /// Throws if the dictionary lacks it.
  const Literal& operator[](std::string_view key) const;
};

Literal parse_literal(std::string_view source);

}  // namespace farfield::io
