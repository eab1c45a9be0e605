// GSLIB's simplified Geo-EAS format: a title, the number of variables, a line with the name of
// each, and then the rows.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "io/encoding.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/line_table.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// GSLIB's programs take a value of this size or more for a missing one.
constexpr double gslib_trimming_limit = 1e21;
/// Many files mark a missing value by one of these instead, but so may a true value be.
constexpr double gslib_doubtful_values[] = {-999, -9999, -99999, -999.25, -9966699};

/// The variables whose names start as those of coordinates usually do. Without x and y, none.
std::vector<std::int64_t> gslib_coordinates(const std::vector<std::string>& names) {
  std::vector<std::int64_t> columns;
  for (const char* spellings : {"x xloc xlocation xcoord xcoordinate east easting",
                                "y yloc ylocation ycoord ycoordinate north northing",
                                "z zloc zlocation zcoord zcoordinate elev elevation"}) {
    const auto found = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
      return is_among(lower_case(name.substr(0, name.find_first_of(" \t_-,:(["))), spellings);
    });
    if (found == names.end()) break;
    columns.push_back(found - names.begin());
  }
  if (columns.size() < 2) columns.clear();
  return columns;
}

/// A description may follow a variable's name. So a variable can be chosen by its first word.
void shorten_chosen_names(std::vector<std::string>& names, const Selection& selection) {
  for (const std::string& wanted : selection.names()) {
    const auto is_wanted = [&](std::string_view name) { return folded(name) == folded(wanted); };
    if (std::any_of(names.begin(), names.end(), is_wanted)) continue;
    for (std::string& name : names) {
      if (is_wanted(first_word(name))) name = std::string(first_word(name));
    }
  }
}

void mark_missing_values(Array& array) {
  array.read = [read = array.read](Slice rows, const std::vector<std::int64_t>& chosen,
                                   double* values) {
    read(rows, chosen, values);
    std::replace_if(
        values, values + rows.size() * chosen.size(),
        [](double value) { return std::abs(value) >= gslib_trimming_limit; }, NAN);
  };
  array.doubtful_values.assign(std::begin(gslib_doubtful_values), std::end(gslib_doubtful_values));
}

}  // namespace

std::optional<Array> describe_gslib(const NamedText& file) {
  Lines lines(file.text);
  if (!lines.next() || !lines.next()) return std::nullopt;
  // The size of a grid may follow the number of variables.
  const std::int64_t count = parse_count(first_word(lines.line())).value_or(0);
  std::vector<std::string> names;
  const auto lacks_names = [&] { return static_cast<std::int64_t>(names.size()) < count; };
  while (lacks_names() && lines.next() && is_name(first_word(lines.line())))
    names.emplace_back(trimmed(lines.line()));
  if (names.empty()) return std::nullopt;

  // The format has no extension that all programs use, and its title is free. So under another
  // name, the whole header and the first row must fit. With one variable, labels could fit too.
  if (!is_among(file.extension, ".gslib .gsl .geoeas .sgems")) {
    Cells row;
    if (Lines ahead = lines; ahead.next_filled()) split_at_commas_or_blanks(ahead.line(), row);
    if (lacks_names() || row.size() != names.size() ||
        !std::all_of(row.begin(), row.end(), [](auto cell) { return parse_real(cell); }) ||
        (count == 1 && !is_among(file.extension, ".dat .out")))
      return std::nullopt;
  }
  if (lacks_names())
    reject("line 2 claims ", count, " variables, and ", names.size(), " are named");

  shorten_chosen_names(names, file.selection);
  LineTable table(file.text, names, split_at_commas_or_blanks);
  while (lines.next_filled()) table.add(lines);
  Array array = std::move(table).into_array();
  array.coordinates = gslib_coordinates(names);
  mark_missing_values(array);
  return array;
}

}  // namespace farfield::io
