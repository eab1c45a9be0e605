// What the cells of a text table mean.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

using Cells = std::vector<std::string_view>;

/// Empty, or a word for a missing value.
bool is_gap(std::string_view cell);
/// With a decimal point or a decimal comma, and no word for a gap.
bool is_number(std::string_view cell);
/// Whether a cell is meant as a name. A damaged or missing number is not, so that a bad first row
/// is never dropped as a header.
bool is_name(std::string_view cell);
/// Or empty cells.
bool has_only_names(const Cells& cells);
/// ",0,1,2", as a data frame without column names is written.
bool is_numbered_header(const Cells& cells);
/// Whether it is the label of a row or a column of sums that a spreadsheet has added to the data.
bool names_a_total(std::string_view cell);
/// How many there are, without the gaps at the end.
std::size_t length_without_gaps(const Cells& cells);
/// How many are not empty.
std::size_t filled(const Cells& cells);

/// A label's own text.
std::string without_doubled_quotes(std::string_view cell);
std::vector<std::string> as_names(const Cells& cells);
/// For a message: short, on one line, and in quotes.
std::string quote(std::string_view cell);

/// For a warning on a table of one column. Empty if the line is 0.
std::string doubt_on_empty_line(std::int64_t line);

/// Reads the numbers of one table, which all have decimal points or all decimal commas.
class NumberCells {
 public:
  explicit NumberCells(char delimiter) : delimiter_(delimiter) {}

  /// Throws unless it is a finite number. `place` names the cell then, and one of the pieces of
  /// advice follows if it is text or a gap.
  double read(std::string_view cell, const std::function<std::string()>& place,
              const char* advice = "", const char* gap_advice = "");
  /// Throws if all the commas so far may as well separate thousands.
  void finish() const;
  /// For a warning, if the points so far may separate thousands. Otherwise empty.
  std::string doubt() const;

 private:
  char delimiter_;
  bool seen_point_ = false;
  bool sure_comma_ = false;
  /// The first number with a comma, and its place.
  std::string doubtful_comma_;
  /// The same for a point between semicolons, until a number comes that settles its meaning.
  std::string doubtful_point_;
  bool sure_point_ = false;
  bool seen_integer_ = false;
};

}  // namespace farfield::io
