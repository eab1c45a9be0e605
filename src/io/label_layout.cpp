#include "io/label_layout.hpp"

#include <algorithm>
#include <unordered_map>

#include "base/fail.hpp"
#include "io/delimiter.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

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

/// R's write.table: one name, above row labels in quotes and the column.
bool is_column_from_r(Records records) {
  return records.next() && records.cells().size() == 1 && records.starts_with_quote() &&
         records.next() && records.starts_with_quote() && records.cells().size() == 2;
}

/// From the present row on, whether each is a number, a blank and one word.
bool has_numbered_lines(Records records) {
  do {
    const Cells words = split(records.cells()[0], ' ');
    if (records.cells().size() > 1 || filled(words) != 2 || !is_number(words[0])) return false;
  } while (records.next());
  return true;
}

void require_labels(std::int64_t found, std::int64_t rows) {
  if (found != rows) reject("it has ", found, " labels, for ", rows, " points");
}

TextLayout find_unnamed_column(Records records, const Selection& selection, std::int64_t rows) {
  const bool lacks_corner = is_column_from_r(records);
  if (!records.next()) reject("it has no rows");
  skip_surplus_titles(records, rows);
  std::vector<std::string> names = as_names(records.cells());
  if (lacks_corner) names.insert(names.begin(), "");
  std::vector<std::int64_t> columns =
      selection.resolve(static_cast<std::int64_t>(names.size()), {});
  if (selection.takes_all() && names.size() == 2 && names[0].empty() != names[1].empty())
    columns = {names[0].empty() ? 1 : 0};  // beside row labels, or before a final delimiter
  const auto column = static_cast<std::size_t>(only_column(columns));
  const LabelSurvey survey = survey_labels(records, lacks_corner ? 0 : column);
  const bool has_header = survey.rows == rows + 1 && (survey.first_is_alone || names[0].empty());
  require_labels(survey.rows - int{has_header}, rows);
  if (!has_header && survey.first_is_alone && survey.others_recur && !names[column].empty()) {
    reject("its first row, ", quote(names[column]), ", seems to be a header, which leaves ",
           rows - 1, " labels for ", rows, " points; if it is a label, put a header above it");
  }
  if (has_header) records.next();
  TextLayout layout{records, rows > 0, names.size()};
  layout.columns = columns;
  return layout;
}

}  // namespace

std::int64_t only_column(const std::vector<std::int64_t>& columns) {
  if (columns.size() != 1)
    reject("labels are one column, not ", columns.size(), "; choose it with FILE:COLUMN");
  return columns[0];
}

TextLayout find_label_layout(std::string_view content, const Selection& selection,
                             std::int64_t rows) {
  // Otherwise a label may hold blanks.
  const bool is_from_r = is_column_from_r(open_records(content));
  const char otherwise = selection.takes_all() && !is_from_r ? ',' : ' ';
  TextLayout layout = selection.has_names()
                          ? find_layout(content, selection, !is_from_r)
                          : find_unnamed_column(open_records(content, otherwise), selection, rows);
  if (selection.has_names()) {
    only_column(layout.columns);
    std::int64_t found = int{layout.has_rows};
    for (Records ahead = layout.records; layout.has_rows && ahead.next();) ++found;
    require_labels(found, rows);
  }
  if (rows > 1 && has_numbered_lines(layout.records))
    layout.doubt = "each whole line is taken for a label; FILE:1 chooses a second column";
  return layout;
}

}  // namespace farfield::io
