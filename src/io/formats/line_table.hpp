// A table whose rows are some of the lines of a text.
#pragma once

#include "io/array.hpp"
#include "io/lines.hpp"

namespace farfield::io {

/// Keeps only where each row starts. A cell is parsed when it is read, so the columns that are not
/// chosen may hold text, and a rank converts only its own rows.
class LineTable {
 public:
  /// Replaces the cells by those of the line. It may throw, and need not name the line.
  using Splitter = std::function<void(std::string_view line, Cells& cells)>;

  /// Each row must have a cell for each of the `names`. The columns x, y and z are the coordinates.
  LineTable(std::string_view text, std::vector<std::string> names, Splitter splitter = split_words);

  /// Makes the present line the next row. Throws unless it has the right number of cells.
  void add(const Lines& lines);
  std::int64_t rows() const { return static_cast<std::int64_t>(starts_.size()); }

  /// Gaps are read as NaN.
  Array into_array() &&;

 private:
  void split_row(std::int64_t row, Cells& cells) const;
  std::string place(std::int64_t row, std::int64_t column) const;
  void read(Slice rows, const std::vector<std::int64_t>& chosen, double* values) const;

  std::string_view text_;
  std::vector<std::string> names_;
  Splitter splitter_;
  std::vector<std::size_t> starts_;
  Cells scratch_;
};

/// Those of the columns x, y and z that there are, in this order and in either case.
std::vector<std::int64_t> coordinate_columns(const std::vector<std::string>& names);

/// The first `width` of the blank-separated names in `list`. Columns past the list's end are named
/// by their index, as in column_7.
std::vector<std::string> column_names(std::string_view list, std::size_t width);

}  // namespace farfield::io
