// Splits the text of a table into rows and cells.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

/// The text as UTF-8 without a byte-order mark. If it comes as UTF-16 or as Windows-1252, the
/// result lies in `converted`.
std::string_view decode(std::string_view bytes, std::string& converted);

/// Reads rows that end in LF, CR LF or CR. It skips empty rows and those that start with `#`.
class Records {
 public:
  /// The delimiter ' ' stands for any run of blanks.
  Records(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  /// Moves to the next row. False at the end.
  bool next();

  /// Trimmed, and without their quotes.
  const std::vector<std::string_view>& cells() const { return cells_; }
  /// The comments that the last move passed over, with their lines.
  const std::vector<std::pair<std::int64_t, std::string_view>>& comments() const {
    return comments_;
  }
  char delimiter() const { return delimiter_; }
  /// Where the row starts, counted from 1.
  std::int64_t line() const { return row_line_; }

 private:
  bool at_line_end() const;
  void skip_blanks();
  void finish_line();
  std::string_view read_cell();

  std::string_view text_;
  char delimiter_;
  std::size_t at_ = 0;
  std::int64_t line_ = 1;
  std::int64_t row_line_ = 0;
  std::vector<std::string_view> cells_;
  std::vector<std::pair<std::int64_t, std::string_view>> comments_;
};

/// Tab, semicolon, comma or blanks: the one that splits most of the first rows.
char find_delimiter(std::string_view text);

/// Before the first row of a file's bytes, with its delimiter. They may lie in `converted`.
Records open_records(std::string_view bytes, std::string& converted);

}  // namespace farfield::io
