#include "io/text_layout.hpp"

#include <algorithm>
#include <cctype>

#include "io/numbers.hpp"
#include "support/fail.hpp"

namespace farfield::io {
namespace {

/// ",0,1,2", as a data frame without column names is written.
bool is_numbered_header(const Cells& cells) {
  for (std::size_t k = 1; k < cells.size(); ++k) {
    if (cells[k] != std::to_string(k - 1)) return false;
  }
  return cells.size() > 1 && cells[0].empty();
}

/// Text that starts with a letter. A sign or a currency may start a number in another spelling.
bool is_word(std::string_view cell) {
  const int first = cell.empty() ? 0 : static_cast<unsigned char>(cell[0]);
  const bool is_letter = (first >= 0xC3 && first != 0xE2) || (first < 0x80 && std::isalpha(first));
  return is_letter && !parse_real(cell);
}

/// From the present row on.
template <class Test>
bool holds_for_all(Records records, const Test& test) {
  do {
    if (!test(records.cells())) return false;
  } while (records.next());
  return true;
}

bool starts_with_words(const Records& rows) {
  return !holds_for_all(rows, [](const Cells& cells) { return is_gap(cells[0]); }) &&
         holds_for_all(rows, [](const Cells& cells) { return is_word(cells[0]); });
}

/// R's write.table gives the row labels no name. They are words, or in quotes, or count the rows.
bool lacks_corner(const Cells& header, const Records& rows) {
  const Cells& first = rows.cells();
  if (first.size() != header.size() + 1 || first.back().empty() || !has_only_names(header))
    return false;
  std::int64_t row = 0;
  const auto counts = [&](const Cells& cells) { return parse_integer(cells[0]) == ++row; };
  return starts_with_words(rows) || (rows.starts_with_quote() && rows.delimiter() != ',') ||
         (rows.delimiter() != ',' && holds_for_all(rows, counts) && row > 1);
}

/// A line of words above rows that have no header. One cell fewer may be a header without a corner,
/// and under commas the rows may have decimal commas.
bool is_lone_title(const Cells& title, const Records& rows) {
  const Cells& first = rows.cells();
  if (!is_name(title[0]) || first.size() == title.size() || filled(first) == filled(title))
    return false;
  if (title.size() == 1) return first.size() > 2 || !parse_integer(first[0]);
  return rows.delimiter() == ' ' && first.size() != title.size() + 1;
}

/// Moves from the first row past titles: the rows before a header that is not of their shape.
void skip_titles(Records& records) {
  const Cells first = records.cells();
  if (!is_name(first[0])) return;
  Records header = records;
  for (Records ahead = records; ahead.next();) {
    const Cells& cells = ahead.cells();
    const bool is_corner = cells[0].empty() && filled(cells) > 0;
    const bool is_lone = filled(cells) == 1 && is_name(cells[0]);
    if (!is_lone && !((is_name(cells[0]) || is_corner) && has_only_names(cells)) &&
        !is_numbered_header(cells)) {
      if (filled(header.cells()) != filled(first) || header.cells()[0].empty()) records = header;
      return;
    }
    // Below a header, a name before empty cells is a row with gaps.
    if (!is_lone || cells.size() == 1 || filled(header.cells()) == 1) header = ahead;
  }
}

class LayoutFinder {
 public:
  LayoutFinder(std::string_view content, const Selection& selection)
      : layout_{open_records(content)}, selection_(selection) {}

  TextLayout find() {
    Records& records = layout_.records;
    if (!records.next()) reject("it has no rows");
    const auto comments = records.comments();
    skip_titles(records);
    Cells first = records.cells();
    Records below = records;
    bool has_more = below.next();
    if (has_more && lacks_corner(first, below)) {
      first.insert(first.begin(), "");
    } else if (has_more && !selection_.has_names() && is_lone_title(first, below)) {
      records = below;
      first = records.cells();
      has_more = below.next();
    }
    layout_.width = first.size();
    layout_.final_delimiter = first.size() > 1 && first.back().empty();
    if (selection_.has_names() ? !takes_names_from(comments, first) : is_header(first)) {
      if (std::any_of(first.begin(), first.end(), is_name)) {
        for (const auto cell : first) layout_.names.push_back(without_doubled_quotes(cell));
      }
      layout_.has_row_labels = first[0].empty();
      records = below;
      layout_.has_rows = has_more;
    }
    choose_columns();
    return layout_;
  }

 private:
  std::int64_t width() const { return static_cast<std::int64_t>(layout_.width); }

  bool is_header(const Cells& cells) const {
    if (is_numbered_header(cells)) return true;
    Cells chosen;
    for (const std::int64_t column : selection_.resolve(width(), {}))
      chosen.push_back(cells[column]);
    // Data frames leave the column of their row labels unnamed.
    const bool labelled = cells[0].empty() && filled(cells) > 0 && has_only_names(cells);
    return has_only_names(chosen) && (filled(chosen) > 0 || labelled);
  }

  /// NumPy's savetxt puts the header into a comment, right above the first row.
  bool takes_names_from(const Records::Comments& comments, const Cells& first) {
    if (comments.empty() || std::any_of(first.begin(), first.end(), is_name)) return false;
    Records header(comments.back().second.substr(1), layout_.records.delimiter());
    if (!header.next() || header.cells().size() != first.size()) return false;
    layout_.names.assign(header.cells().begin(), header.cells().end());
    return true;
  }

  void choose_columns() {
    std::vector<std::int64_t>& columns = layout_.columns;
    columns = selection_.resolve(width(), layout_.names);
    if (!selection_.takes_all()) return;
    const Records& rows = layout_.records;
    const auto ends_empty = [&](const Cells& cells) {
      return cells.size() < layout_.width || cells[layout_.width - 1].empty();
    };
    if (layout_.final_delimiter && (!layout_.has_rows || holds_for_all(rows, ends_empty)))
      columns.pop_back();
    if (columns.size() > 1 && layout_.has_rows && starts_with_words(rows))
      layout_.has_row_labels = true;
    if (layout_.has_row_labels) columns.erase(columns.begin());
    if (columns.empty()) reject("it has no columns of numbers");
  }

  TextLayout layout_;
  const Selection& selection_;
};

}  // namespace

TextLayout find_layout(std::string_view content, const Selection& selection) {
  return LayoutFinder(content, selection).find();
}

}  // namespace farfield::io
