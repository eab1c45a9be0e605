// Laser scans in Leica's PTS format: the number of points, and then a line for each point. Further
// scans may follow, each with its own count.
#include <algorithm>

#include "base/fail.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/line_table.hpp"

namespace farfield::io {
namespace {

/// Some scanners write this layout under the name .xyz. There, the second line is a comment
/// instead if as many lines follow it as the count says.
bool is_comment_of_xyz(Lines second, std::int64_t count) {
  std::int64_t below = 0;
  while (second.next_filled() && !parse_count(second.line())) ++below;
  return below != count - 1;
}

}  // namespace

std::optional<Array> describe_pts(const NamedText& file) {
  Lines lines(file.text);
  if (!is_among(file.extension, ".pts .xyz") || !lines.next_filled()) return std::nullopt;
  const auto first_count = parse_count(lines.line());
  Lines second = lines;
  if (!first_count || !second.next_filled()) return std::nullopt;
  Cells first;
  split_at_commas_or_blanks(second.line(), first);
  if (first.size() < 2 || is_name(first[0]) || first[0].empty()) return std::nullopt;
  if (file.extension == ".xyz" &&
      (second.number() > lines.number() + 1 || is_comment_of_xyz(second, *first_count)))
    return std::nullopt;

  constexpr std::size_t with_colour_alone = 6;
  const char* names =
      first.size() == with_colour_alone ? "x y z red green blue" : "x y z intensity red green blue";
  LineTable table(file.text, column_names(names, first.size()), split_at_commas_or_blanks);
  for (bool more = true; more;) {
    const std::int64_t count = parse_count(lines.line()).value_or(0);
    const std::int64_t count_line = lines.number();
    const std::int64_t before = table.rows();
    while ((more = lines.next_filled()) && !parse_count(lines.line())) table.add(lines);
    if (table.rows() - before != count)
      reject("line ", count_line, " claims ", count, " points, and ", table.rows() - before,
             " follow");
  }
  return std::move(table).into_array();
}

}  // namespace farfield::io
