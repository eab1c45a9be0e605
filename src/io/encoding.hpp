// From the bytes of a text file to UTF-8.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

/// Throws unless the system knows an encoding of that name, such as cp1251.
void check_encoding(const std::string& name);

class DecodedText {
 public:
  /// A byte-order mark outranks `encoding`, which may be empty. A file that is in a code page, and
  /// was given none, is read in the first Windows code page under which it has all of `names`.
  DecodedText(std::string_view bytes, const std::string& encoding,
              const std::vector<std::string>& names);
  DecodedText(const DecodedText&) = delete;
  DecodedText& operator=(const DecodedText&) = delete;

  /// Without a byte-order mark. It may lie in the bytes.
  std::string_view utf8() const { return utf8_; }
  /// The code page that was taken without being told, or null. Numbers are the same in all.
  const char* assumed() const { return assumed_; }

 private:
  std::string converted_;
  std::string_view utf8_;
  const char* assumed_ = nullptr;
};

bool is_ascii(std::string_view text);

/// In lower case, in any script.
std::string folded(std::string_view utf8);

}  // namespace farfield::io
