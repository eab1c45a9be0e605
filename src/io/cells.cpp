#include "io/cells.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {

bool is_gap(std::string_view cell) {
  if (cell.size() > 4) return false;
  const std::string word = lower_case(cell);
  const char* gaps[] = {"",     "na",   "n/a",  "#n/a", "<na>", "nan",
                        "-nan", "null", "none", "?",    ".",    "-"};
  return std::find(std::begin(gaps), std::end(gaps), word) != std::end(gaps);
}

bool is_number(std::string_view cell) {
  return !is_gap(cell) && (parse_real(cell) || parse_real(cell, ','));
}

bool is_name(std::string_view cell) {
  return !is_gap(cell) && !parse_real(cell) && cell.find_first_of("0123456789+-.,#*") != 0;
}

bool has_only_names(const Cells& cells) {
  return std::all_of(cells.begin(), cells.end(), [](auto c) { return c.empty() || is_name(c); });
}

bool is_numbered_header(const Cells& cells) {
  for (std::size_t k = 1; k < cells.size(); ++k) {
    if (cells[k] != std::to_string(k - 1)) return false;
  }
  return cells.size() > 1 && cells[0].empty();
}

bool names_a_total(std::string_view cell) {
  const std::string word = lower_case(cell.substr(0, cell.find(':')));
  return word == "total" || word == "totals" || word == "grand total" || word == "sum";
}

std::size_t length_without_gaps(const Cells& cells) {
  return cells.rend() - std::find_if_not(cells.rbegin(), cells.rend(), is_gap);
}

std::size_t filled(const Cells& cells) {
  return std::count_if(cells.begin(), cells.end(), [](auto cell) { return !cell.empty(); });
}

std::string without_doubled_quotes(std::string_view cell) {
  std::string label;
  for (std::size_t k = 0; k < cell.size(); ++k) {
    label += cell[k];
    if (cell.substr(k, 2) == "\"\"") ++k;
  }
  return label;
}

std::vector<std::string> as_names(const Cells& cells) {
  std::vector<std::string> names(cells.size());
  std::transform(cells.begin(), cells.end(), names.begin(), without_doubled_quotes);
  return names;
}

std::string quote(std::string_view cell) {
  std::size_t longest = 40;
  while (longest < cell.size() && longest < 44 && (cell[longest] & 0xC0) == 0x80) ++longest;
  std::string shown(cell.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return "'" + shown + (cell.size() > longest ? "...'" : "'");
}

std::string doubt_on_empty_line(std::int64_t line) {
  if (line == 0) return "";
  return text("line ", line, " is empty and is no row; in a single column, a gap is written \"\"");
}

double NumberCells::read(std::string_view cell, const std::function<std::string()>& place,
                         const char* advice, const char* gap_advice) {
  if (cell.empty()) reject(place(), ": the cell is empty", gap_advice);
  const std::size_t comma = cell.find(',');
  const bool has_comma = comma != std::string_view::npos;
  const auto value = parse_real(cell, has_comma ? ',' : '.');
  if (!value)
    reject(place(), ": ", quote(cell), " is not a number", is_gap(cell) ? gap_advice : advice);
  if (!std::isfinite(*value))
    fail(Error::Kind::not_finite, place(), ": ", quote(cell), " is not finite",
         is_gap(cell) ? gap_advice : "");
  if (has_comma) {
    const bool like_thousands = cell.size() - comma == 4 && std::abs(*value) >= 1;
    sure_comma_ = sure_comma_ || !like_thousands || delimiter_ == ';';
    if (doubtful_comma_.empty()) doubtful_comma_ = place() + ": " + quote(cell);
  }
  const std::size_t point = cell.find('.');
  if (point == std::string_view::npos) {
    seen_integer_ = true;
  } else if (delimiter_ != ';' || cell.size() - point != 4 || std::abs(*value) < 1 ||
             std::abs(*value) >= 1000) {
    sure_point_ = true;
  } else if (doubtful_point_.empty()) {
    doubtful_point_ = place() + ": " + quote(cell);
  }
  seen_point_ = seen_point_ || point != std::string_view::npos;
  if (seen_point_ && !doubtful_comma_.empty())
    reject(place(), ": the numbers up to ", quote(cell), " have both points and commas");
  return *value;
}

void NumberCells::finish() const {
  if (doubtful_comma_.empty() || sure_comma_) return;
  reject(doubtful_comma_,
         " may have a decimal comma or a thousands separator; save the file with decimal points");
}

std::string NumberCells::doubt() const {
  if (doubtful_point_.empty() || sure_point_ || !seen_integer_) return "";
  return doubtful_point_ + " is read with a decimal point, which may be a thousands separator";
}

}  // namespace farfield::io
