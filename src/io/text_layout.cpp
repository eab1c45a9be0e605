#include "io/text_layout.hpp"

#include <algorithm>
#include <cctype>

#include "base/fail.hpp"
#include "io/delimiter.hpp"
#include "io/numbers.hpp"
#include "io/titles.hpp"

namespace farfield::io {
namespace {

/// A date, or text that starts with a letter. A sign or a currency may start a number in another
/// spelling.
bool is_word(std::string_view cell) {
  const auto holds_two = [&](char mark) { return std::count(cell.begin(), cell.end(), mark) == 2; };
  if (cell.size() >= 8 && (holds_two('-') || holds_two('/')) && !is_number(cell)) return true;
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

bool counts_rows(const Records& rows) {
  std::int64_t row = 0;
  const auto counts = [&](const Cells& cells) { return parse_integer(cells[0]) == ++row; };
  return holds_for_all(rows, counts) && row > 1;
}

/// Years in a row, or the 0, 1, 2 of a data frame above numbers that are not whole.
bool counts_columns(const Cells& cells, const Cells& below) {
  const auto start = cells.size() > 1 ? parse_integer(cells[0]) : std::nullopt;
  if (!start || (*start != 0 && (*start < 1900 || *start > 2100))) return false;
  for (std::size_t k = 1; k < cells.size(); ++k) {
    if (parse_integer(cells[k]) != *start + static_cast<std::int64_t>(k)) return false;
  }
  const auto is_like_it = [&](std::string_view cell) {
    return *start == 0 ? parse_integer(cell).has_value() : parse_integer(cell) >= 1900;
  };
  return !std::all_of(below.begin(), below.end(), is_like_it);
}

class LayoutFinder {
 public:
  LayoutFinder(const Records& records, const Selection& selection)
      : layout_{records}, below_(records), selection_(selection) {}

  TextLayout find() {
    Records& records = layout_.records;
    if (!records.next()) reject("it has no rows");
    const bool is_named = selection_.has_names() && find_named_header(records, selection_);
    if (selection_.has_names() && !is_named)
      layout_.names = find_names_in_comment(records, selection_);
    const bool is_in_comment = !layout_.names.empty();
    if (!is_named && !is_in_comment) skip_titles(records);
    look_at_first();
    if (has_more_ && !is_in_comment && lacks_corner()) {
      first_.insert(first_.begin(), "");
    } else if (has_more_ && !selection_.has_names() && is_lone_title(first_, below_)) {
      records = below_;
      look_at_first();
    }
    layout_.width = first_.size();
    layout_.final_delimiter = first_.size() > 1 && first_.back().empty();
    if (selection_.has_names() ? !is_in_comment : is_header()) {
      if (is_named || std::any_of(first_.begin(), first_.end(), is_name))
        layout_.names = as_names(first_);
      layout_.has_row_labels = first_[0].empty();
      records = below_;
      layout_.has_rows = has_more_;
    }
    choose_columns();
    return layout_;
  }

 private:
  std::int64_t width() const { return static_cast<std::int64_t>(layout_.width); }

  void look_at_first() {
    first_ = layout_.records.cells();
    below_ = layout_.records;
    has_more_ = below_.next();
  }

  /// R's write.table gives the row labels no name. They are words, or in quotes, or count the rows.
  bool lacks_corner() const {
    const Cells& next = below_.cells();
    if (next.size() != first_.size() + 1 || next.back().empty() || !has_only_names(first_))
      return false;
    const char delimiter = below_.delimiter();
    if (starts_with_words(below_) ||
        (below_.starts_with_quote() && (delimiter != ',' || !below_.is_all_quoted())))
      return true;
    if (delimiter == ',' || !counts_rows(below_)) return false;
    if (selection_.takes_all() && !layout_.records.starts_with_quote() &&
        (delimiter == ' ' || first_.size() == 1)) {
      reject("line ", layout_.records.line(),
             " may be a title, or a header above row numbers; choose the columns with "
             "FILE:COLUMNS");
    }
    return true;
  }

  /// Notes any doubt.
  bool is_header() {
    if (is_numbered_header(first_)) return true;
    const Cells next =
        has_more_ && below_.cells().size() == first_.size() ? below_.cells() : Cells();
    // R quotes a header, and no number.
    if (first_[0].empty() && first_.size() > 1 && layout_.records.is_all_quoted() &&
        !next.empty() && !below_.is_all_quoted())
      return true;
    Cells chosen;
    Cells chosen_below;
    for (const std::int64_t column : selection_.resolve(width(), {})) {
      chosen.push_back(first_[column]);
      if (!next.empty()) chosen_below.push_back(next[column]);
    }
    // Data frames leave the column of their row labels unnamed.
    const bool labelled = first_[0].empty() && filled(first_) > 0 && has_only_names(first_);
    const auto is_text = [](std::string_view cell) { return !is_number(cell) && !is_gap(cell); };
    const bool result = (has_only_names(chosen) && (filled(chosen) > 0 || labelled)) ||
                        (std::all_of(chosen.begin(), chosen.end(), is_text) &&
                         stands_above_number(chosen, chosen_below, is_name));
    const std::int64_t line = layout_.records.line();
    if (result && stands_above_number(first_, next, is_number)) {
      layout_.doubt = text("line ", line, " is taken for a header, though it has numbers; choose ",
                           "the columns by name if it is one");
    } else if (!result && !next.empty() && looks_like_header(next)) {
      layout_.doubt = text("line ", line, " is taken for a point; remove it if it is a header");
    }
    return result;
  }

  static bool stands_above_number(const Cells& cells, const Cells& next,
                                  bool (*test)(std::string_view)) {
    for (std::size_t k = 0; k < next.size(); ++k) {
      if (test(cells[k]) && is_number(next[k])) return true;
    }
    return false;
  }

  bool looks_like_header(const Cells& next) const {
    for (std::size_t k = 0; k < next.size(); ++k) {
      const auto has_number = [k](const Cells& row) { return k < row.size() && is_number(row[k]); };
      if (is_name(first_[k]) && holds_for_all(below_, has_number)) return true;
    }
    const std::ptrdiff_t labels = is_number(first_[0]) ? 0 : 1;
    return counts_columns({first_.begin() + labels, first_.end()},
                          {next.begin() + labels, next.end()});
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
  /// The first row that is no title, and the one after it.
  Cells first_;
  Records below_;
  bool has_more_ = false;
  const Selection& selection_;
};

}  // namespace

TextLayout find_layout(std::string_view content, const Selection& selection, bool labels) {
  const auto has_names = [&](Records records) {
    return records.next() && find_named_header(records, selection);
  };
  const Records records = open_records(content);
  // A name may hold blanks too, if it is the only one.
  if (selection.has_names() && records.delimiter() == ' ' && (labels || !has_names(records))) {
    const Records lines = open_records(content, ';');
    if (has_names(lines)) return LayoutFinder(lines, selection).find();
  }
  return LayoutFinder(records, selection).find();
}

}  // namespace farfield::io
