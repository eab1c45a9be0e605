#include "io/labels.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "io/label_layout.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// With all the digits of a whole number.
std::string label_of_number(double value, bool is_float) {
  constexpr double exact_below = 0x1p53;
  if (std::abs(value) >= exact_below && !is_float)
    reject("a label is past 2^53, where numbers lose digits; save the labels as strings");
  if (std::abs(value) < exact_below && value == std::trunc(value))
    return std::to_string(static_cast<std::int64_t>(value));
  return std::isnan(value) ? "" : format_real(value);
}

/// Strings of bytes may be in a code page.
std::string label_of_bytes(const std::string& bytes, const std::string& encoding) {
  if (is_ascii(bytes) || DecodedText(bytes, "", {}).assumed() == nullptr) return bytes;
  if (encoding.empty())
    reject("its labels are not UTF-8; give their code page, such as -encoding cp1252");
  return std::string(DecodedText(bytes, encoding, {}).utf8());
}

/// Another script, read as a Western one, has no plain letter left.
bool is_garbled(const std::string& label, std::string_view code_page) {
  const auto is_plain = [](unsigned char c) { return c < 0x80 && std::isalpha(c); };
  const auto starts_letter = [](unsigned char c) { return c >= 0xC0; };
  return label.find("\xEF\xBF\xBD") != std::string::npos ||
         (code_page == "cp1252" && std::none_of(label.begin(), label.end(), is_plain) &&
          std::count_if(label.begin(), label.end(), starts_letter) > 2);
}

}  // namespace

std::string LabelColumn::scan_text(const Visit& visit) const {
  TextLayout layout = find_label_layout(file_.decoded->utf8(), file_.selection, rows_);
  const auto column = static_cast<std::size_t>(layout.columns[0]);
  Records& records = layout.records;
  for (std::int64_t row = 0; row < rows_; ++row, records.next()) {
    const Cells& cells = records.cells();
    if (cells.size() > layout.width &&
        filled({cells.begin() + static_cast<std::ptrdiff_t>(layout.width), cells.end()}) > 0)
      reject("row ", row, " (line ", records.line(), ") has ", cells.size(),
             " cells, and the first row has ", layout.width);
    if (layout.width == 1 && row > 0 && layout.doubt.empty())
      layout.doubt = doubt_on_empty_line(records.empty_line());
    visit(row, std::string(column < cells.size() ? cells[column] : ""), records.line());
  }
  return layout.doubt;
}

void LabelColumn::scan_array(const Visit& visit) const {
  const Array& array = *file_.array;
  if (array.rows != rows_) reject("it has ", array.rows, " labels, for ", rows_, " points");
  require_memory(8.0 * static_cast<double>(array.columns), "one of its rows");
  const std::int64_t column = only_column(file_.selection.resolve(array.columns, array.names));
  if (const auto texts = array.texts ? array.texts(column) : std::nullopt) {
    for (std::int64_t row = 0; row < rows_; ++row)
      visit(row, label_of_bytes((*texts)[row], file_.options.encoding), 0);
    return;
  }
  const std::int64_t height = std::max<std::int64_t>(1, (1 << 20) / array.columns);
  std::vector<double> band(std::min(height, rows_));
  for (std::int64_t row = 0; row < rows_; ++row) {
    if (row % height == 0) array.read({row, std::min(rows_, row + height)}, {column}, band.data());
    const double value = band[row % height];
    if (std::isinf(value))
      fail(Error::Kind::not_finite, "row ", row, ": ", value, " is not finite");
    visit(row, label_of_number(value, array.raw && array.raw->type.kind == 'f'), 0);
  }
}

RowList LabelColumn::gaps() const {
  RowList rows;
  const Visit note = [&](std::int64_t row, const std::string& label, std::int64_t /*line*/) {
    if (label.empty()) rows.push_back(row);
  };
  file_.naming_errors([&] { file_.array ? scan_array(note) : void(scan_text(note)); });
  return rows;
}

std::vector<std::string> LabelColumn::read(const RowFilter& filter) const {
  std::vector<std::string> labels;
  LabelCells cells(file_);
  const Visit take = [&](std::int64_t row, const std::string& cell, std::int64_t line) {
    if (filter.drops(row)) return;
    if (cell.empty()) {
      reject("row ", row, line > 0 ? text(" (line ", line, ")") : "", " has no label",
             file_.options.gap_advice);
    }
    std::string label = line > 0 ? cells.read(cell, line) : cell;
    if (filter.keeps(row)) labels.push_back(std::move(label));
  };
  file_.naming_errors([&] { file_.array ? scan_array(take) : file_.warn_of(scan_text(take)); });
  return labels;
}

std::optional<std::vector<std::string>> read_row_labels(const TableFile& file,
                                                        const RowFilter& filter) {
  std::optional<std::vector<std::string>> labels;
  if (file.array) return labels;
  file.naming_errors([&] {
    TextLayout layout = find_layout(file.decoded->utf8(), file.selection);
    if (!layout.has_row_labels) return;
    labels.emplace();
    LabelCells cells(file);
    Records& records = layout.records;
    std::int64_t row = 0;
    for (bool more = layout.has_rows; more; more = records.next(), ++row) {
      std::string label = cells.read(records.cells()[0], records.line());
      if (filter.keeps(row)) labels->push_back(std::move(label));
    }
  });
  return labels;
}

std::string LabelCells::read(std::string_view cell, std::int64_t line) {
  std::string label = without_doubled_quotes(cell);
  const char* code_page = file_.decoded->assumed();
  if (code_page == nullptr || is_ascii(label)) return label;
  const std::string doubt = text("line ", line, ": the file is not UTF-8, and as ", code_page,
                                 " a label reads ", quote(label));
  if (is_garbled(label, code_page))
    reject(doubt, "; give its code page, such as -encoding cp1251, or save it as UTF-8");
  if (!std::exchange(has_warned_, true))
    file_.warn_of(doubt + "; -encoding gives another code page, or confirms this one");
  return label;
}

}  // namespace farfield::io
