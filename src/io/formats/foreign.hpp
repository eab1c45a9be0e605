// Formats that farfield knows and does not read, so that a refusal can name them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace farfield::io {

struct ForeignFormat {
  /// Names the format, and says what to do.
  std::string refusal;
  /// Some files of this kind are plain tables too, so they are refused only if reading them fails.
  bool may_be_table = false;
};

/// The refusal for bytes that are no text, by their signature or by the extension.
std::optional<std::string> binary_refusal(std::string_view bytes, const std::string& extension);

/// By the first lines of decoded text.
std::optional<ForeignFormat> foreign_text_format(std::string_view text,
                                                 const std::string& extension);

}  // namespace farfield::io
