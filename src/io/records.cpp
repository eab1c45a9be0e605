#include "io/records.hpp"

#include <iconv.h>

#include <algorithm>

#include "io/numbers.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

/// Whether the bytes are valid in the encoding. Any `result` gets them as UTF-8.
bool to_utf8(std::string_view bytes, const char* encoding, std::string* result) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return false;
  char* in = const_cast<char*>(bytes.data());
  std::size_t in_left = bytes.size();
  for (std::size_t before = 0; in_left != 0 && in_left != before;) {
    before = in_left;
    char buffer[1 << 14];
    char* out = buffer;
    std::size_t out_left = sizeof buffer;
    iconv(converter, &in, &in_left, &out, &out_left);
    if (result != nullptr) result->append(buffer, out);
  }
  iconv_close(converter);
  return in_left == 0;
}

bool starts_with(std::string_view bytes, std::string_view prefix) {
  return bytes.substr(0, prefix.size()) == prefix;
}

/// Null for UTF-8.
const char* encoding_of(std::string_view bytes) {
  const bool pairs = bytes.size() >= 2 && bytes.size() % 2 == 0;
  if (starts_with(bytes, "\xFF\xFE") || (pairs && bytes[0] != 0 && bytes[1] == 0))
    return "UTF-16LE";
  if (starts_with(bytes, "\xFE\xFF") || (pairs && bytes[0] == 0 && bytes[1] != 0))
    return "UTF-16BE";
  const bool ascii =
      std::none_of(bytes.begin(), bytes.end(), [](char c) { return (c & 0x80) != 0; });
  // Another code page would change names in the header, and never a number.
  return ascii || to_utf8(bytes, "UTF-8", nullptr) ? nullptr : "WINDOWS-1252";
}

}  // namespace

std::string_view decode(std::string_view bytes, std::string& converted) {
  if (starts_with(bytes, "\x1F\x8B")) reject("it is compressed with gzip; unpack it first");
  if (const char* encoding = encoding_of(bytes); encoding && to_utf8(bytes, encoding, &converted)) {
    bytes = converted;
  }
  if (bytes.find('\0') != std::string_view::npos) reject("it is neither text nor .npy");
  if (starts_with(bytes, "\xEF\xBB\xBF")) bytes.remove_prefix(3);
  if (!bytes.empty() && bytes.back() == '\x1A') bytes.remove_suffix(1);  // the end mark of DOS
  return bytes;
}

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
    line_ += std::count(&text_[first], &text_[closing], '\n');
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
    for (bool more = !at_line_end() && !comment; more;) {
      cells_.push_back(read_cell());
      if (delimiter_ == ' ') skip_blanks();
      more = !at_line_end();
      if (more && delimiter_ != ' ') ++at_;
      skip_blanks();
    }
    finish_line();
    if (std::any_of(cells_.begin(), cells_.end(), [](auto cell) { return !cell.empty(); })) {
      return true;
    }
  }
  return false;
}

char find_delimiter(std::string_view text) {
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
  return ' ';
}

Records open_records(std::string_view bytes, std::string& converted) {
  const std::string_view content = decode(bytes, converted);
  const bool declared = content.size() > 4 && content.substr(0, 4) == "sep=";  // as Excel has it
  return declared ? Records(content.substr(5), content[4])
                  : Records(content, find_delimiter(content));
}

}  // namespace farfield::io
