// What the cells of a text table mean.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace farfield::io {

using Cells = std::vector<std::string_view>;

/// Empty, or a word for a missing value.
bool is_gap(std::string_view cell);
/// Whether a cell is meant as a name. A damaged or missing number is not, so that a bad first row
/// is never dropped as a header.
bool is_name(std::string_view cell);
/// Or empty cells.
bool has_only_names(const Cells& cells);
/// How many are not empty.
std::size_t filled(const Cells& cells);

/// A label's own text.
std::string without_doubled_quotes(std::string_view cell);
/// For a message: short, on one line, and in quotes.
std::string quote(std::string_view cell);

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

 private:
  char delimiter_;
  bool seen_point_ = false;
  bool sure_comma_ = false;
  /// The first number with a comma, and its place.
  std::string doubtful_comma_;
};

}  // namespace farfield::io
