#include "io/records.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

char find_delimiter(std::string_view text, char otherwise) {
  constexpr int rows_to_try = 50;
  for (const char delimiter : {'\t', ';', ','}) {
    int rows = 0;
    int split_rows = 0;
    try {
      for (Records records(text, delimiter); rows < rows_to_try && records.next(); ++rows) {
        const auto& cells = records.cells();
        // A tab may be mere padding, at the end of a row or beside another delimiter.
        const bool padding = delimiter == '\t' && !cells[0].empty() &&
                             (cells[0].back() == ',' || cells[0].back() == ';' ||
                              (cells.size() == 2 && cells[1].empty()));
        split_rows += int{cells.size() > 1 && !padding};
      }
    } catch (const Error&) {
      // A quote that is open under this delimiter. The rows before it decide.
    }
    if (2 * split_rows > rows) return delimiter;
  }
  return otherwise;
}

}  // namespace

bool Records::at_line_end() const {
  return at_ == text_.size() || text_[at_] == '\n' || text_[at_] == '\r';
}

void Records::skip_blanks() {
  while (at_ < text_.size() && (text_[at_] == ' ' || (text_[at_] == '\t' && delimiter_ != '\t'))) {
    ++at_;
  }
}

void Records::finish_line() {
  while (!at_line_end()) ++at_;
  if (at_ < text_.size() && text_[at_] == '\r') ++at_;
  if (at_ < text_.size() && text_[at_] == '\n') ++at_;
  ++line_;
}

std::string_view Records::read_cell() {
  const std::size_t first = at_;
  std::size_t closing = std::string_view::npos;
  if (at_ < text_.size() && text_[at_] == '"') {
    do {  // a doubled quote closes and opens again
      closing = text_.find('"', at_ + 1);
      if (closing == std::string_view::npos)
        reject("line ", row_line_, ": a quote is never closed");
      at_ = closing + 1;
    } while (at_ < text_.size() && text_[at_] == '"');
    line_ += std::count(text_.begin() + first, text_.begin() + closing, '\n');
  }
  while (!at_line_end() && text_[at_] != delimiter_ && (delimiter_ != ' ' || text_[at_] != '\t')) {
    ++at_;
  }
  const std::string_view cell = trimmed(text_.substr(first, at_ - first));
  const bool quoted = closing != std::string_view::npos && cell.size() == closing + 1 - first;
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

bool Records::next() {
  comments_.clear();
  while (at_ < text_.size()) {
    cells_.clear();
    row_line_ = line_;
    skip_blanks();
    // What starts as #N/A or #DIV/0! does is a spreadsheet's failed cell, not a comment.
    const std::string_view start = text_.substr(at_, 5);
    const bool failed_cell = start.substr(0, 4) == "#N/A" || start == "#DIV/" || start == "#VALU" ||
                             start == "#REF!" || start == "#NUM!" || start == "#NAME";
    const bool comment = !at_line_end() && text_[at_] == '#' && !failed_cell;
    if (comment)
      comments_.emplace_back(line_, text_.substr(at_, text_.find_first_of("\r\n", at_) - at_));
    starts_with_quote_ = !at_line_end() && text_[at_] == '"';
    for (bool more = !at_line_end() && !comment; more;) {
      cells_.push_back(read_cell());
      if (delimiter_ == ' ') skip_blanks();
      more = !at_line_end() && !(delimiter_ == ' ' && text_.substr(at_, 2) == "# ");
      if (more && delimiter_ != ' ') ++at_;
      skip_blanks();
    }
    finish_line();
    if (std::any_of(cells_.begin(), cells_.end(), [](auto cell) { return !cell.empty(); })) {
      is_narrow_ = cells_.size() == 1;
      return true;
    }
    if (starts_with_quote_ && cells_.size() == 1 && is_narrow_) return true;
  }
  return false;
}

Records open_records(std::string_view content, char otherwise) {
  const bool declared = content.size() > 4 && content.substr(0, 4) == "sep=";  // as Excel has it
  return declared ? Records(content.substr(5), content[4])
                  : Records(content, find_delimiter(content, otherwise));
}

}  // namespace farfield::io
