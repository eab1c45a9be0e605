#include "io/records.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// A spreadsheet's #N/A or #DIV/0!, or the ### of a number that is too wide for its column.
bool starts_with_failed_cell(std::string_view line, char delimiter) {
  const std::string_view cell = line.substr(0, line.find(delimiter));
  const std::size_t end = cell.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  if (end > 3 && end < cell.size() && (cell[end] == '!' || cell[end] == '?')) return true;
  return cell.substr(0, 4) == "#N/A" ||
         (delimiter != ' ' && cell.size() > 2 && cell.find_first_not_of('#') == cell.npos &&
          line.find_first_of("0123456789") != line.npos);
}

}  // namespace

bool Records::at_line_end() const {
  return at_ == text_.size() || text_[at_] == '\n' || text_[at_] == '\r';
}

bool Records::at_comment() const {
  if (at_line_end()) return false;
  if (text_[0] == '%' && (text_.substr(at_, 2) == "% " || text_.substr(at_, 2) == "%%"))
    return true;
  return text_[at_] == '#' &&
         !starts_with_failed_cell(text_.substr(at_, text_.find_first_of("\r\n", at_) - at_),
                                  delimiter_);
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
    if (text_[at_] == '#' && at_ > first && text_.substr(at_ - 1, 3) == " # ") {
      const std::string_view number = trimmed(text_.substr(first, at_ - first));
      if (parse_real(number) || parse_real(number, ',')) {
        while (!at_line_end()) ++at_;
        return number;
      }
    }
    ++at_;
  }
  const std::string_view cell = trimmed(text_.substr(first, at_ - first));
  const bool quoted = closing != std::string_view::npos && cell.size() == closing + 1 - first;
  quoted_cells_ += int{quoted};
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

bool Records::next() {
  comments_.clear();
  empty_line_ = 0;
  while (at_ < text_.size()) {
    cells_.clear();
    quoted_cells_ = 0;
    row_line_ = line_;
    skip_blanks();
    const bool comment = at_comment();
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
    if (!comment) empty_line_ = row_line_;
  }
  return false;
}

}  // namespace farfield::io
