// Splits text into lines and words, for formats that fix the meaning of each line.
#pragma once

#include <optional>

#include "io/cells.hpp"

namespace farfield::io {

/// Goes through lines that end in LF, CR LF or CR.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  /// Moves to the next line. False at the end.
  bool next();
  /// The same, but it passes over blank lines and over those that start with `#`.
  bool next_filled();

  /// Without its line end.
  std::string_view line() const { return line_; }
  /// Counted from 1.
  std::int64_t number() const { return number_; }
  /// The text after this line.
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  std::string_view line_;
  std::int64_t number_ = 0;
};

/// Cuts the first word off the text. It is empty if only blanks are left.
std::string_view take_word(std::string_view& text);
std::string_view first_word(std::string_view text);

/// Replaces `words` by the parts between blanks.
void split_words(std::string_view line, Cells& words);
Cells words_of(std::string_view line);
/// Replaces `cells` by the parts between commas if each is one word, and else by the words.
void split_at_commas_or_blanks(std::string_view line, Cells& cells);

/// The text as a whole number that is not negative, with any blanks around it.
std::optional<std::int64_t> parse_count(std::string_view text);

/// Whether `word` is one of the blank-separated words of `list`.
bool is_among(std::string_view word, std::string_view list);

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

}  // namespace farfield::io
