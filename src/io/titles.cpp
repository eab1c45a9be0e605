#include "io/titles.hpp"

#include <algorithm>

#include "io/numbers.hpp"

namespace farfield::io {
namespace {

constexpr std::size_t most_titles = 100;

bool may_be_header(const Cells& cells) {
  return ((is_name(cells[0]) || cells[0].empty()) && filled(cells) > 0 && has_only_names(cells)) ||
         is_numbered_header(cells);
}

/// Rows of names, before a header that is not of their shape or follows an empty line.
bool skip_names(Records& records) {
  const Cells first = records.cells();
  if (!is_name(first[0])) return false;
  Records header = records;
  for (Records ahead = records; ahead.next();) {
    const Cells& cells = ahead.cells();
    const bool is_lone = filled(cells) == 1 && is_name(cells[0]);
    if (!may_be_header(cells)) {
      const bool is_set_off =
          header.line() > records.line() && header.empty_line() > 0 && ahead.empty_line() == 0;
      if (filled(header.cells()) == filled(first) && !header.cells()[0].empty() && !is_set_off)
        return false;
      records = header;
      return true;
    }
    // Below a header, a name before empty cells is a row with gaps.
    if (!is_lone || cells.size() == 1 || filled(header.cells()) == 1) header = ahead;
  }
  return false;
}

/// Whether it can be neither a row like `data` nor the header of one.
bool is_title_above(const Cells& title, const Cells& data) {
  if (title.size() != data.size()) return title.size() + 1 != data.size() || !may_be_header(title);
  if (may_be_header(title)) return filled(title) + 1 < data.size();
  for (std::size_t k = 0; k < title.size(); ++k) {
    if (is_number(data[k]) && !is_number(title[k]) && !is_gap(title[k])) return true;
  }
  return false;
}

/// Titles with dates or numbers, before a full row of names that stands above numbers.
void skip_others(Records& records) {
  std::vector<Cells> titles;
  Records header = records;
  for (Records ahead = records; titles.size() < most_titles && ahead.next(); header = ahead) {
    const Cells& names = header.cells();
    const Cells& data = ahead.cells();
    if (may_be_header(names) && names.size() == data.size() &&
        filled(names) + int{names[0].empty()} == names.size() &&
        std::any_of(data.begin(), data.end(), is_number)) {
      const auto is_title = [&](const Cells& cells) {
        return is_title_above(cells, data) || (cells.size() == 1 && data.size() > 1);
      };
      if (std::all_of(titles.begin(), titles.end(), is_title)) records = header;
      return;
    }
    titles.push_back(names);
  }
}

}  // namespace

void skip_titles(Records& records) {
  if (!skip_names(records)) skip_others(records);
}

bool find_named_header(Records& records, const Selection& selection) {
  const auto has_names = [&](const Records& row) {
    return selection.is_named_in(as_names(row.cells()));
  };
  Records header = records;
  skip_titles(header);
  if (!has_names(header)) {
    header = records;
    for (std::size_t row = 0; !has_names(header); ++row) {
      if (row == most_titles || !header.next()) return false;
    }
  }
  records = header;
  return true;
}

std::vector<std::string> find_names_in_comment(Records& records, const Selection& selection) {
  Records row = records;
  for (std::size_t titles = 0; titles < most_titles; ++titles) {
    const Cells& cells = row.cells();
    const std::string_view comment = row.comments().empty() ? "#" : row.comments().back().second;
    Records header(comment.substr(1), row.delimiter());
    // A first name may start with the comment's mark.
    for (const Cells& names :
         {header.next() ? header.cells() : Cells(), split(comment, row.delimiter())}) {
      if (names.size() != cells.size() || !selection.is_named_in(as_names(names))) continue;
      records = row;
      return as_names(names);
    }
    if (std::any_of(cells.begin(), cells.end(), is_number) || !row.next()) break;
  }
  return {};
}

bool is_lone_title(const Cells& title, const Records& rows) {
  const Cells& first = rows.cells();
  const Cells words = title.size() == 1 ? split(title[0], ' ') : title;
  if (std::none_of(words.begin(), words.end(), is_name) || title[0].empty() ||
      first.size() == title.size() || filled(first) == filled(title))
    return false;
  // One cell fewer may be a header without a corner, and under commas the rows may have decimal
  // commas.
  if (title.size() > 1) {
    return rows.delimiter() == ' ' && first.size() != title.size() + 1 &&
           (is_name(title[0]) || first.size() > title.size());
  }
  return first.size() > 2 || !parse_integer(first[0]) ||
         (rows.delimiter() != ',' && words.size() > 1);
}

}  // namespace farfield::io
