// CSV, TSV and blank-separated tables.
#include <algorithm>

#include "io/cells.hpp"
#include "io/formats.hpp"
#include "io/numbers.hpp"
#include "io/records.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

/// ",0,1,2", as a data frame without column names is written.
bool is_numbered_header(const Cells& cells) {
  for (std::size_t k = 1; k < cells.size(); ++k) {
    if (cells[k] != std::to_string(k - 1)) return false;
  }
  return cells[0].empty();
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

class TextReader {
 public:
  TextReader(Records records, const Selection& selection, Slice kept)
      : records_(std::move(records)),
        selection_(selection),
        kept_(kept),
        numbers_(records_.delimiter()) {}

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
    numbers_.finish();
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
      const Cells cells = split(comment, records_.delimiter());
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
    const char* advice = table_.total_rows == 0 && selection_.takes_all() && width_ > 1
                             ? "; choose the columns with FILE:COLUMNS"
                             : "";
    const bool keep = kept_.begin <= table_.total_rows && table_.total_rows < kept_.end;
    for (const std::int64_t column : columns_) {
      const double value = numbers_.read(
          cells[column], [&] { return place(column); }, advice);
      if (keep) table_.values.push_back(value);
    }
    table_.rows += int{keep};
  }

  Records records_;
  const Selection& selection_;
  Slice kept_;
  NumberCells numbers_;
  std::size_t width_ = 0;
  bool final_delimiter_ = false;
  std::vector<std::string> names_;
  std::vector<std::int64_t> columns_;
  Table table_;
};

}  // namespace

Table parse_text(std::string_view bytes, const Selection& selection, const RowChoice& choice) {
  std::string converted;
  const Records records = open_records(bytes, converted);
  const auto read = [&](Slice kept) { return TextReader(records, selection, kept).read(); };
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
