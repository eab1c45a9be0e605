// CSV, TSV and blank-separated tables.
#include <algorithm>
#include <cmath>

#include "io/formats.hpp"
#include "io/numbers.hpp"
#include "io/records.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

using Cells = std::vector<std::string_view>;

/// Whether a cell is meant as a name. A damaged or missing number is not, so that a bad first row
/// is never dropped as a header.
bool is_name(std::string_view cell) {
  if (cell.empty() || parse_real(cell) || cell.find_first_of("0123456789+-.,#") == 0) return false;
  const std::string word = lower_case(cell);
  return word != "na" && word != "n/a" && word != "null" && word != "none" && word != "?";
}

bool has_only_names(const Cells& cells) {
  return std::all_of(cells.begin(), cells.end(), [](auto c) { return c.empty() || is_name(c); });
}

/// ",0,1,2", as a data frame without column names is written.
bool is_numbered_header(const Cells& cells) {
  for (std::size_t k = 1; k < cells.size(); ++k) {
    if (cells[k] != std::to_string(k - 1)) return false;
  }
  return cells[0].empty();
}

std::size_t filled(const Cells& cells) {
  return std::count_if(cells.begin(), cells.end(), [](auto cell) { return !cell.empty(); });
}

/// Moves past titles: the rows before a header that is not of their shape.
void skip_titles(Records& records) {
  const Cells first = records.cells();
  if (!is_name(first[0])) return;
  Records ahead = records;
  for (Records header = records; ahead.next(); header = ahead) {
    if (is_name(ahead.cells()[0]) &&
        (filled(ahead.cells()) == 1 || has_only_names(ahead.cells()))) {
      continue;
    }
    if (filled(header.cells()) != filled(first)) records = header;
    return;
  }
}

std::string quote(std::string_view cell) {
  constexpr std::size_t longest = 40;
  std::string shown(cell.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return "'" + shown + (cell.size() > longest ? "...'" : "'");
}

class TextReader {
 public:
  TextReader(std::string_view content, char delimiter, const Selection& selection, Slice kept)
      : records_(content, delimiter), delimiter_(delimiter), selection_(selection), kept_(kept) {}

  Table read() {
    if (!records_.next()) reject("it has no rows");
    skip_titles(records_);
    width_ = records_.cells().size();
    final_delimiter_ = records_.cells().back().empty();
    bool more = read_header() ? records_.next() : true;
    for (; more; more = records_.next(), ++table_.total_rows) {
      check_comments();
      read_row();
    }
    check_comments();
    if (!doubtful_comma_.empty() && !sure_comma_) {
      reject(doubtful_comma_,
             " may have a decimal comma or a thousands separator; save the file "
             "with decimal points");
    }
    table_.columns = static_cast<std::int64_t>(columns_.size());
    table_.flat = table_.columns == 1;
    return std::move(table_);
  }

 private:
  /// Chooses the columns, and says whether the present row is a header.
  bool read_header() {
    const Cells& cells = records_.cells();
    const auto count = static_cast<std::int64_t>(width_);
    if (!selection_.has_names()) {
      columns_ = selection_.resolve(count, {});
      if (selection_.takes_all() && cells.back().empty()) columns_.pop_back();  // a final delimiter
      if (is_numbered_header(cells)) {
        if (selection_.takes_all()) columns_.erase(columns_.begin());
        return true;
      }
      Cells chosen;
      for (const std::int64_t column : columns_) chosen.push_back(cells[column]);
      // Data frames leave the column of their row labels unnamed.
      const bool labelled = cells[0].empty() && filled(cells) > 0 && has_only_names(cells);
      if (!has_only_names(chosen) || (filled(chosen) == 0 && !labelled)) return false;
      if (labelled && selection_.takes_all()) columns_.erase(columns_.begin());
    }
    if (std::any_of(cells.begin(), cells.end(), is_name)) names_.assign(cells.begin(), cells.end());
    if (selection_.has_names()) columns_ = selection_.resolve(count, names_);
    return true;
  }

  std::string row_place() const {
    return text("row ", table_.total_rows, " (line ", records_.line(), ")");
  }

  std::string place(std::int64_t column) const {
    return text(row_place(), ", column ", names_.empty() ? text(column) : quote(names_[column]));
  }

  /// Where the first column is not read, it may hold a label that starts with #.
  void check_comments() const {
    if (records_.comments().empty() || std::count(columns_.begin(), columns_.end(), 0) > 0) return;
    for (const auto& [line, comment] : records_.comments()) {
      const Cells cells = split(comment, delimiter_);
      const auto is_number = [&](std::int64_t column) {
        return parse_real(cells[column]).has_value();
      };
      if (cells.size() == width_ && std::all_of(columns_.begin(), columns_.end(), is_number)) {
        reject("line ", line,
               " may be a comment or a row; remove it, or put its first cell in quotes");
      }
    }
  }

  void read_row() {
    const Cells& cells = records_.cells();
    const auto is_empty = [](auto cell) { return cell.empty(); };
    const auto shared = static_cast<std::ptrdiff_t>(std::min(width_, cells.size()));
    const auto last = static_cast<std::size_t>(*std::max_element(columns_.begin(), columns_.end()));
    if (last >= cells.size() || cells.size() + int{final_delimiter_} < width_ ||
        !std::all_of(cells.begin() + shared, cells.end(), is_empty) ||
        (selection_.takes_all() &&
         !std::all_of(cells.begin() + columns_.back() + 1, cells.end(), is_empty))) {
      reject(row_place(), " has ", cells.size(), cells.size() == 1 ? " cell" : " cells",
             ", and the first row has ", selection_.takes_all() ? last + 1 : width_);
    }
    const bool keep = kept_.begin <= table_.total_rows && table_.total_rows < kept_.end;
    for (const std::int64_t column : columns_) {
      const double value = read_number(column);
      if (keep) table_.values.push_back(value);
    }
    table_.rows += int{keep};
  }

  double read_number(std::int64_t column) {
    const std::string_view cell = records_.cells()[column];
    if (cell.empty()) reject(place(column), ": the cell is empty");
    const std::size_t comma = cell.find(',');
    const bool has_comma = comma != std::string_view::npos;
    const auto value = parse_real(cell, has_comma ? ',' : '.');
    if (!value) {
      reject(place(column), ": ", quote(cell), " is not a number",
             table_.total_rows == 0 && selection_.takes_all() && width_ > 1
                 ? "; choose the columns with FILE:COLUMNS"
                 : "");
    }
    if (!std::isfinite(*value)) {
      fail(Error::Kind::not_finite, place(column), ": ", quote(cell), " is not finite");
    }
    if (has_comma) {
      const bool like_thousands = cell.size() - comma == 4 && std::abs(*value) >= 1;
      sure_comma_ = sure_comma_ || !like_thousands || delimiter_ == ';';
      if (doubtful_comma_.empty()) doubtful_comma_ = place(column) + ": " + quote(cell);
    }
    seen_point_ = seen_point_ || cell.find('.') != std::string_view::npos;
    if (seen_point_ && !doubtful_comma_.empty()) {
      reject(place(column), ": the numbers up to ", quote(cell), " have both points and commas");
    }
    return *value;
  }

  Records records_;
  char delimiter_;
  const Selection& selection_;
  Slice kept_;
  std::size_t width_ = 0;
  bool final_delimiter_ = false;
  std::vector<std::string> names_;
  std::vector<std::int64_t> columns_;
  Table table_;
  bool seen_point_ = false;
  bool sure_comma_ = false;
  /// The first number with a comma, and its place.
  std::string doubtful_comma_;
};

}  // namespace

Table parse_text(std::string_view bytes, const Selection& selection, const RowChoice& choice) {
  std::string converted;
  std::string_view content = decode(bytes, converted);
  const bool declared = content.size() > 4 && content.substr(0, 4) == "sep=";  // as Excel has it
  const char delimiter = declared ? content[4] : find_delimiter(content);
  if (declared) content.remove_prefix(5);
  const auto read = [&](Slice kept) {
    return TextReader(content, delimiter, selection, kept).read();
  };
  return read(choice ? choice(read({}).total_rows) : Slice{0, INT64_MAX});
}

std::string format_text(const Table& table, char delimiter) {
  std::string result;
  for (std::size_t k = 0; k < table.values.size(); ++k) {
    result += format_real(table.values[k]);
    result += (k + 1) % table.columns == 0 ? '\n' : delimiter;
  }
  return result;
}

}  // namespace farfield::io
