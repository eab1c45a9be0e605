#include "io/delimiter.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "io/cells.hpp"

namespace farfield::io {
namespace {

/// Of the first rows, under one delimiter.
struct DelimiterTrial {
  int rows = 0;
  int split_rows = 0;
  bool splits_first = false;
  bool finds_numbers = false;

  bool splits_most() const { return 2 * split_rows > rows; }
};

template <class Visit>
void visit_first_rows(std::string_view text, char delimiter, const Visit& visit) {
  try {
    Records records(text, delimiter);
    for (int row = 0; row < 50 && records.next(); ++row) visit(records.cells());
  } catch (const Error&) {
    // A quote that is open under this delimiter. The rows before it decide.
  }
}

/// As `1,2,"a` does, when `1,2,"a; b"` is split at the semicolon.
bool ends_within_quotes(std::string_view cell) {
  const std::size_t quote = cell.find('"');
  return std::count(cell.begin(), cell.end(), '"') % 2 == 1 &&
         (quote == 0 || std::string_view(",; ").find(cell[quote - 1]) != cell.npos);
}

DelimiterTrial try_delimiter(std::string_view text, char delimiter) {
  DelimiterTrial trial;
  visit_first_rows(text, delimiter, [&](const Cells& cells) {
    // A tab may be mere padding, at the end of a row or beside another delimiter.
    const bool padding = delimiter == '\t' && !cells[0].empty() &&
                         (cells[0].back() == ',' || cells[0].back() == ';' ||
                          (cells.size() == 2 && cells[1].empty()));
    const bool splits = cells.size() > 1 && !padding && !ends_within_quotes(cells[0]);
    trial.split_rows += int{splits};
    if (trial.rows++ == 0) trial.splits_first = splits;
    trial.finds_numbers = trial.finds_numbers || std::any_of(cells.begin(), cells.end(), is_number);
  });
  return trial;
}

/// As in `1,5 2,5`: each comma is within a number, in a row that has several numbers or as many
/// cells as a header without commas.
bool has_decimal_commas_between_blanks(std::string_view text, bool commas_split_first) {
  bool holds = true;
  std::size_t first_width = 0;
  visit_first_rows(text, ' ', [&](const Cells& cells) {
    if (first_width == 0) first_width = cells.size();
    const bool fits_header = !commas_split_first && cells.size() == first_width && first_width > 1;
    for (const std::string_view cell : cells) {
      const bool was_quoted = cell.find(' ') != cell.npos && cell[0] != '"';
      if (was_quoted || cell.find(',') == cell.npos) continue;
      holds = holds && is_number(cell) && cell.front() != ',' && cell.back() != ',' &&
              (fits_header || std::count_if(cells.begin(), cells.end(), is_number) > 1);
    }
  });
  return holds;
}

char find_delimiter(std::string_view text, char otherwise) {
  const DelimiterTrial commas = try_delimiter(text, ',');
  for (const char delimiter : {'\t', ';'}) {
    const DelimiterTrial trial = try_delimiter(text, delimiter);
    // A column of text, in a table with commas, may have either in each row.
    const bool is_text = !trial.splits_first && !trial.finds_numbers && commas.finds_numbers &&
                         commas.split_rows == commas.rows;
    if (trial.splits_most() && !is_text) return delimiter;
  }
  if (!commas.splits_most()) return otherwise;
  return has_decimal_commas_between_blanks(text, commas.splits_first) ? ' ' : ',';
}

}  // namespace

Records open_records(std::string_view content, char otherwise) {
  const bool declared = content.size() > 4 && content.substr(0, 4) == "sep=";  // as Excel has it
  return declared ? Records(content.substr(5), content[4])
                  : Records(content, find_delimiter(content, otherwise));
}

}  // namespace farfield::io
