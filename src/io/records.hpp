// Splits the text of a table into rows and cells.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

/// Reads rows that end in LF, CR LF or CR. It skips empty rows, and comments: those that start with
/// `#`, or with MATLAB's `% ` in a text that starts with `%`.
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
  /// The last empty one that it passed over, or 0.
  std::int64_t empty_line() const { return empty_line_; }
  bool starts_with_quote() const { return starts_with_quote_; }
  bool is_all_quoted() const { return quoted_cells_ == cells_.size(); }
  char delimiter() const { return delimiter_; }
  /// Where the row starts, counted from 1.
  std::int64_t line() const { return row_line_; }

 private:
  bool at_line_end() const;
  bool at_comment() const;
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
  std::int64_t empty_line_ = 0;
  bool starts_with_quote_ = false;
  std::size_t quoted_cells_ = 0;
  /// Whether the last row with text had one cell.
  bool is_narrow_ = true;
};

}  // namespace farfield::io
