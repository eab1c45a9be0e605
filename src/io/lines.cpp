#include "io/lines.hpp"

#include <algorithm>

#include "io/numbers.hpp"

namespace farfield::io {

bool Lines::next() {
  if (rest_.empty()) return false;
  const auto ends_line = [](char c) { return c == '\n' || c == '\r'; };
  line_ = rest_.substr(0, std::find_if(rest_.begin(), rest_.end(), ends_line) - rest_.begin());
  rest_.remove_prefix(line_.size());
  if (starts_with(rest_, "\r")) rest_.remove_prefix(1);
  if (starts_with(rest_, "\n")) rest_.remove_prefix(1);
  ++number_;
  return true;
}

bool Lines::next_filled() {
  while (next()) {
    const std::string_view content = trimmed(line_);
    if (!content.empty() && content[0] != '#') return true;
  }
  return false;
}

std::string_view take_word(std::string_view& text) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  text.remove_prefix(std::find_if_not(text.begin(), text.end(), is_blank) - text.begin());
  const std::string_view word =
      text.substr(0, std::find_if(text.begin(), text.end(), is_blank) - text.begin());
  text.remove_prefix(word.size());
  return word;
}

std::string_view first_word(std::string_view text) { return take_word(text); }

void split_words(std::string_view line, Cells& words) {
  words.clear();
  line = trimmed(line);
  for (auto word = take_word(line); !word.empty(); word = take_word(line)) words.push_back(word);
}

Cells words_of(std::string_view line) {
  Cells words;
  split_words(line, words);
  return words;
}

void split_at_commas_or_blanks(std::string_view line, Cells& cells) {
  if (line.find(',') != std::string_view::npos) {
    cells = split(line, ',');
    const auto is_one_word = [](std::string_view cell) { return first_word(cell) == cell; };
    if (std::all_of(cells.begin(), cells.end(), is_one_word)) return;
  }
  split_words(line, cells);
}

std::optional<std::int64_t> parse_count(std::string_view text) {
  const auto count = parse_integer(trimmed(text));
  return count && *count >= 0 ? count : std::nullopt;
}

bool is_among(std::string_view word, std::string_view list) {
  for (auto other = take_word(list); !other.empty(); other = take_word(list)) {
    if (other == word) return true;
  }
  return false;
}

}  // namespace farfield::io
