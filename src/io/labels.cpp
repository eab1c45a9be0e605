#include "io/labels.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "io/numbers.hpp"
#include "io/text_layout.hpp"
#include "support/machine.hpp"
#include "support/supervisor.hpp"

namespace farfield::io {
namespace {

std::int64_t only_column(const RowList& columns) {
  if (columns.size() != 1)
    reject("labels are one column, not ", columns.size(), "; choose it with FILE:COLUMN");
  return columns[0];
}

/// What tells whether the first row is a header.
struct LabelSurvey {
  std::int64_t rows = 1;
  /// It is no number, and comes only once.
  bool first_is_alone = false;
  /// Every other label comes more often.
  bool others_recur = false;
};

LabelSurvey survey_labels(Records records, std::size_t column) {
  const std::string_view first = records.cells()[column];
  std::unordered_map<std::string_view, std::int64_t> counts;
  LabelSurvey survey;
  for (; records.next(); ++survey.rows) {
    if (column < records.cells().size()) ++counts[records.cells()[column]];
  }
  survey.first_is_alone = !parse_real(first) && counts.count(first) == 0;
  survey.others_recur = survey.rows > 20 && std::all_of(counts.begin(), counts.end(),
                                                        [](const auto& c) { return c.second > 1; });
  return survey;
}

/// Any row of labels may look like a title. So only those go that are too many, and narrower than
/// the last row.
void skip_surplus_titles(Records& records, std::int64_t rows) {
  std::int64_t count = 0;
  std::size_t width = 0;
  Records ahead = records;
  do {
    ++count;
    width = filled(ahead.cells());
  } while (ahead.next());
  for (; count > rows + 1 && filled(records.cells()) < width && is_name(records.cells()[0]);
       --count)
    records.next();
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

void LabelColumn::scan_text(const Visit& visit) const {
  const Selection& selection = file_.selection;
  // A label may hold blanks.
  Records records = open_records(file_.decoded->utf8(), selection.takes_all() ? ',' : ' ');
  if (!records.next()) reject("it has no rows");
  skip_surplus_titles(records, rows_);
  std::vector<std::string> names(records.cells().begin(), records.cells().end());
  Records below = records;
  const bool lacks_corner = selection.has_names() && below.next() && below.starts_with_quote() &&
                            below.cells().size() == names.size() + 1;
  if (lacks_corner) names.insert(names.begin(), "");
  RowList columns = selection.resolve(static_cast<std::int64_t>(names.size()), names);
  if (selection.takes_all() && names.size() == 2 && names[0].empty() != names[1].empty())
    columns = {names[0].empty() ? 1 : 0};  // beside row labels, or before a final delimiter
  const auto column = static_cast<std::size_t>(only_column(columns));
  const LabelSurvey survey = survey_labels(records, lacks_corner ? 0 : column);
  const bool has_header = selection.has_names() ||
                          (survey.rows == rows_ + 1 && (survey.first_is_alone || names[0].empty()));
  if (survey.rows - int{has_header} != rows_)
    reject("it has ", survey.rows - int{has_header}, " labels, for ", rows_, " points");
  if (!has_header && survey.first_is_alone && survey.others_recur && !names[column].empty()) {
    reject("its first row, ", quote(names[column]), ", seems to be a header, which leaves ",
           rows_ - 1, " labels for ", rows_, " points; if it is a label, put a header above it");
  }
  if (has_header) records.next();
  for (std::int64_t row = 0; row < rows_; ++row, records.next()) {
    const Cells& cells = records.cells();
    if (cells.size() > names.size() &&
        filled({cells.begin() + static_cast<std::ptrdiff_t>(names.size()), cells.end()}) > 0)
      reject("row ", row, " (line ", records.line(), ") has ", cells.size(),
             " cells, and the first row has ", names.size());
    visit(row, std::string(column < cells.size() ? cells[column] : ""), records.line());
  }
}

void LabelColumn::scan_array(const Visit& visit) const {
  const Array& array = *file_.array;
  if (array.rows != rows_) reject("it has ", array.rows, " labels, for ", rows_, " points");
  require_memory(8.0 * static_cast<double>(array.columns), "one of its rows");
  const std::int64_t column = only_column(file_.selection.resolve(array.columns, array.names));
  if (const auto texts = array.texts ? array.texts(column) : std::nullopt) {
    for (std::int64_t row = 0; row < rows_; ++row) visit(row, (*texts)[row], 0);
    return;
  }
  const std::int64_t height = std::max<std::int64_t>(1, (1 << 20) / array.columns);
  std::vector<double> band(std::min(height, rows_));
  for (std::int64_t row = 0; row < rows_; ++row) {
    if (row % height == 0) array.read({row, std::min(rows_, row + height)}, {column}, band.data());
    const double value = band[row % height];
    if (std::isinf(value))
      fail(Error::Kind::not_finite, "row ", row, ": ", value, " is not finite");
    visit(row, std::isnan(value) ? "" : format_real(value), 0);
  }
}

RowList LabelColumn::gaps() const {
  RowList rows;
  const Visit note = [&](std::int64_t row, const std::string& label, std::int64_t /*line*/) {
    if (label.empty()) rows.push_back(row);
  };
  file_.naming_errors([&] { file_.array ? scan_array(note) : scan_text(note); });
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
  file_.naming_errors([&] { file_.array ? scan_array(take) : scan_text(take); });
  return labels;
}

std::optional<std::vector<std::string>> read_row_labels(const TableFile& file,
                                                        const RowFilter& filter) {
  std::optional<std::vector<std::string>> labels;
  if (!file.decoded) return labels;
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
  if (!std::exchange(has_warned_, true) && file_.options.warns)
    warn(
        text(file_.path, ": ", doubt, "; -encoding gives another code page, or confirms this one"));
  return label;
}

}  // namespace farfield::io
