// Splits the text of a table into rows and cells.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

/// Reads rows that end in LF, CR LF or CR. It skips empty rows and those that start with `#`.
/// In a table of one column, a row of `""` is a gap, as CSV writers mean it.
class Records {
 public:
  /// With their lines.
  using Comments = std::vector<std::pair<std::int64_t, std::string_view>>;

  /// The delimiter ' ' stands for any run of blanks.
  Records(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  /// Moves to the next row. False at the end.
  bool next();

  /// Trimmed, and without their quotes.
  const std::vector<std::string_view>& cells() const { return cells_; }
  /// Those that the last move passed over.
  const Comments& comments() const { return comments_; }
  bool starts_with_quote() const { return starts_with_quote_; }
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
  Comments comments_;
  bool starts_with_quote_ = false;
  /// Whether the last row with text had one cell.
  bool is_narrow_ = true;
};

/// Before the first row. The delimiter is the one of tab, semicolon and comma that splits most of
/// the first rows, or else `otherwise`.
Records open_records(std::string_view content, char otherwise = ' ');

}  // namespace farfield::io
