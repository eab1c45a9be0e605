#include "io/labels.hpp"

#include <algorithm>
#include <filesystem>
#include <unordered_map>

#include "io/cells.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"
#include "io/numbers.hpp"
#include "io/records.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

void require_one_column(std::size_t count) {
  if (count != 1) reject("labels are one column, not ", count, "; choose it with FILE:COLUMN");
}

/// What tells whether the first row is a header.
struct Survey {
  std::int64_t rows = 1;
  /// It is no number, and comes only once.
  bool first_is_alone = false;
  /// Every other label comes more often.
  bool others_recur = false;
};

Survey survey_labels(Records records, std::size_t column) {
  const std::string_view first = records.cells()[column];
  std::unordered_map<std::string_view, std::int64_t> counts;
  Survey survey;
  for (; records.next(); ++survey.rows) {
    if (column < records.cells().size()) ++counts[records.cells()[column]];
  }
  survey.first_is_alone = !parse_real(first) && counts.count(first) == 0;
  survey.others_recur = survey.rows > 20 && std::all_of(counts.begin(), counts.end(),
                                                        [](const auto& c) { return c.second > 1; });
  return survey;
}

std::vector<std::string> parse_labels(std::string_view bytes, const Selection& selection,
                                      std::int64_t rows, Slice kept) {
  std::string converted;
  const std::string_view content = decode(bytes, converted);
  char delimiter = find_delimiter(content);
  if (delimiter == ' ' && selection.takes_all()) delimiter = ',';  // a label may hold blanks
  Records records(content, delimiter);
  if (!records.next()) reject("it has no rows");
  const std::vector<std::string> names(records.cells().begin(), records.cells().end());
  const auto columns = selection.resolve(static_cast<std::int64_t>(names.size()), names);
  require_one_column(columns.size());
  const auto column = static_cast<std::size_t>(columns[0]);
  const Survey survey = survey_labels(records, column);
  const bool has_header =
      selection.has_names() || (survey.rows == rows + 1 && survey.first_is_alone);
  if (survey.rows - int{has_header} != rows)
    reject("it has ", survey.rows - int{has_header}, " labels, for ", rows, " points");
  if (!has_header && survey.first_is_alone && survey.others_recur) {
    reject("its first row, '", names[column], "', seems to be a header, which leaves ", rows - 1,
           " labels for ", rows, " points; if it is a label, put a header above it");
  }
  if (has_header) records.next();
  std::vector<std::string> labels;
  for (std::int64_t row = 0; row < rows; ++row, records.next()) {
    const auto& cells = records.cells();
    if (cells.size() > names.size())
      reject("row ", row, " (line ", records.line(), ") has ", cells.size(),
             " cells, and the first row has ", names.size());
    if (column >= cells.size() || cells[column].empty())
      reject("row ", row, " (line ", records.line(), ") has no label");
    if (kept.begin <= row && row < kept.end)
      labels.push_back(without_doubled_quotes(cells[column]));
  }
  return labels;
}

std::string as_cell(std::string label) {
  if (label.find_first_of("=+-@\t\r") == 0 && !parse_real(label)) label.insert(0, "'");
  if (label.find_first_of(",;\t \"#\r\n") == std::string::npos) return label;
  std::string quoted = "\"";
  for (const char c : label) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::vector<std::string> read_labels(const std::string& argument, std::int64_t rows, Slice kept) {
  std::vector<std::string> labels;
  open_table(argument, [&](const auto& file, const Selection& selection, bool is_npy) {
    const std::string_view bytes = file->bytes();
    if (!is_npy) {
      labels = parse_labels(bytes, selection, rows, kept);
      return;
    }
    const Table table = parse_npy(bytes, selection, [&](std::int64_t found) {
      if (found != rows) reject("it has ", found, " labels, for ", rows, " points");
      return kept;
    });
    require_one_column(table.columns);
    for (const double value : table.values) labels.push_back(format_real(value));
  });
  return labels;
}

std::optional<std::vector<std::string>> read_row_labels(const std::string& argument,
                                                        std::int64_t rows, Slice kept) {
  std::optional<std::vector<std::string>> labels;
  if (std::error_code unknown; !std::filesystem::is_regular_file(file_of(argument), unknown))
    return labels;  // a pipe cannot be read again
  open_table(argument, [&](const auto& file, const Selection& /*selection*/, bool is_npy) {
    if (is_npy) return;
    std::string converted;
    Records records = open_records(file->bytes(), converted);
    while (records.next() && !records.cells()[0].empty() && has_only_names(records.cells())) {
    }
    if (records.cells().empty() || !records.cells()[0].empty()) return;
    std::vector<std::string> own;
    std::int64_t row = 0;
    for (; records.next(); ++row) {
      if (kept.begin <= row && row < kept.end)
        own.push_back(without_doubled_quotes(records.cells()[0]));
    }
    if (row == rows) labels = std::move(own);
  });
  return labels;
}

void write_labelled_table(const std::string& path, const Table& table,
                          const std::vector<std::string>& labels, const std::string& column_name,
                          const Communicator& comm) {
  if (extension_of(path) == ".npy") return write_table(path, table, comm);
  const char delimiter = delimiter_of(path);
  std::string bytes;
  if (comm.rank() == 0) {
    bytes = "\"\"";
    for (std::int64_t j = 1; j <= table.columns; ++j) bytes += text(delimiter, column_name, j);
    bytes += '\n';
  }
  for (std::int64_t i = 0; i < table.rows; ++i) {
    const auto row = table.values.begin() + i * table.columns;
    bytes += (labels[i].empty() ? "\"\"" : as_cell(labels[i])) + delimiter +
             format_text({1, table.columns, {row, row + table.columns}}, delimiter);
  }
  write_file(path, bytes, comm);
}

void check_label_output(const std::string& path, const std::vector<std::string>& classes) {
  check_table_output(path);
  for (const std::string& label : classes) {
    if (extension_of(path) == ".npy" && !parse_real(label))
      reject(path, ": the label '", label, "' is no number; write the labels to a .csv file");
  }
}

void write_labels(const std::string& path, const std::vector<const char*>& labels,
                  const Communicator& comm) {
  if (extension_of(path) == ".npy") {
    Table table{static_cast<std::int64_t>(labels.size()), 1, {}, true};
    for (const char* label : labels) table.values.push_back(parse_real(label).value());
    return write_table(path, table, comm);
  }
  std::string bytes;
  for (const char* label : labels) bytes.append(as_cell(label)).push_back('\n');
  write_file(path, bytes, comm);
}

}  // namespace farfield::io
