#include "io/text.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "io/text_layout.hpp"

namespace farfield::io {
namespace {

/// Goes through the rows below the header, and checks their shapes.
class TextRows {
 public:
  TextRows(const TextLayout& layout, bool takes_all)
      : layout_(layout),
        records_(layout.records),
        takes_all_(takes_all),
        last_(*std::max_element(layout.columns.begin(), layout.columns.end())) {}

  bool next() {
    const bool more = ++row_ == 0 ? layout_.has_rows : records_.next();
    check_comments();
    if (more) check_width();
    return more;
  }

  /// Past the end, the number of rows.
  std::int64_t row() const { return row_; }
  std::string_view cell(std::int64_t column) const { return records_.cells()[column]; }

  /// An empty one right above this row, or 0.
  std::int64_t empty_line() const { return records_.empty_line(); }

  std::string place(std::int64_t column) const {
    return text(row_place(), ", column ",
                layout_.names.empty() ? text(column) : quote(layout_.names[column]));
  }

 private:
  std::string row_place() const { return text("row ", row_, " (line ", records_.line(), ")"); }

  /// Where the first column is not read, it may hold a label that starts with #.
  void check_comments() const {
    const RowList& columns = layout_.columns;
    if (records_.comments().empty() || std::count(columns.begin(), columns.end(), 0) > 0) return;
    for (const auto& [line, comment] : records_.comments()) {
      const Cells cells = split(comment, records_.delimiter());
      const auto has_number = [&](std::int64_t column) { return is_number(cells[column]); };
      if (cells.size() == layout_.width &&
          std::all_of(columns.begin(), columns.end(), has_number)) {
        reject("line ", line,
               " may be a comment or a row; remove it, or put its first cell in quotes");
      }
    }
  }

  void check_width() const {
    const Cells& cells = records_.cells();
    const std::size_t most = takes_all_ ? last_ + 1 : layout_.width;
    if (last_ < cells.size() && cells.size() + int{layout_.final_delimiter} >= layout_.width &&
        std::all_of(cells.begin() + static_cast<std::ptrdiff_t>(std::min(most, cells.size())),
                    cells.end(), [](auto cell) { return cell.empty(); })) {
      return;
    }
    reject(row_place(), " has ", cells.size(), cells.size() == 1 ? " cell" : " cells",
           ", and the first row has ", most,
           records_.delimiter() == ',' && cells.size() > most && row_ == 0
               ? "; a title needs a # before it, and decimal commas need semicolons between cells"
               : "");
  }

  const TextLayout& layout_;
  Records records_;
  bool takes_all_;
  std::size_t last_;
  std::int64_t row_ = -1;
};

/// As in `53,02`, whose second cell would hardly be written with that zero.
bool has_decimal_comma(const TextRows& rows) {
  const std::string_view whole = rows.cell(0);
  const std::string_view fraction = rows.cell(1);
  return fraction.size() > 1 && fraction[0] == '0' && parse_integer(fraction) &&
         parse_integer(whole.substr(whole.rfind(' ') + 1));
}

Table read_rows(const TableFile& file, const TextLayout& layout, const RowFilter& filter,
                std::vector<std::string>& doubts) {
  const bool takes_all = file.selection.takes_all();
  NumberCells numbers(layout.records.delimiter());
  Table table{0, static_cast<std::int64_t>(layout.columns.size()), {}, layout.columns.size() == 1};
  std::string_view last_label;
  std::int64_t empty_line = 0;
  const bool may_be_one_column = layout.records.delimiter() == ',' && layout.width == 2 &&
                                 !layout.final_delimiter && layout.names.empty();
  std::string comma_doubt;
  for (TextRows rows(layout, takes_all); rows.next();) {
    if (layout.width == 1 && rows.row() > 0 && empty_line == 0) empty_line = rows.empty_line();
    if (may_be_one_column && comma_doubt.empty() && has_decimal_comma(rows))
      comma_doubt =
          rows.place(1) + ": the comma before it separates cells, and may be a decimal one";
    if (filter.drops(rows.row())) continue;
    const char* advice = rows.row() == 0 && takes_all && layout.width > 1
                             ? "; choose the columns with FILE:COLUMNS"
                             : "";
    const bool keep = filter.keeps(rows.row());
    for (const std::int64_t column : layout.columns) {
      const double value = numbers.read(
          rows.cell(column), [&] { return rows.place(column); }, advice, file.options.gap_advice);
      if (keep) table.values.push_back(value);
    }
    last_label = rows.cell(0);
    table.rows += int{keep};
    ++table.total_rows;
  }
  numbers.finish();
  doubts = {layout.doubt, numbers.doubt(), comma_doubt, doubt_on_empty_line(empty_line)};
  if (names_a_total(last_label)) {
    doubts.push_back(text("its last row, ", quote(last_label),
                          ", is taken for a point; remove it if it sums the others"));
  }
  return table;
}

}  // namespace

Table read_text(const TableFile& file, const RowChoice& choice, const RowList& dropped) {
  const TextLayout layout = find_layout(file.decoded->utf8(), file.selection);
  std::vector<std::string> doubts;
  const auto read = [&](Slice kept) { return read_rows(file, layout, {dropped, kept}, doubts); };
  Table table = read(choice ? choice(read({}).total_rows) : Slice{0, INT64_MAX / 2});
  for (const std::string& doubt : doubts) file.warn_of(doubt);
  return table;
}

Gaps gaps_in_text(const TableFile& file) {
  const TextLayout layout = find_layout(file.decoded->utf8(), file.selection);
  Gaps gaps;
  TextRows rows(layout, file.selection.takes_all());
  while (rows.next()) {
    if (std::any_of(layout.columns.begin(), layout.columns.end(),
                    [&](std::int64_t column) { return is_gap(rows.cell(column)); })) {
      gaps.rows.push_back(rows.row());
    }
  }
  gaps.total_rows = rows.row();
  return gaps;
}

}  // namespace farfield::io
