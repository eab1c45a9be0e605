// Distances in PHYLIP's format: the number of items, and then a row for each, which starts with its
// name and may go on over several lines. The file does not say which part of the matrix it has, nor
// how its names end. So each layout is tried, and the first that fits the whole file is taken.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "io/delimiter.hpp"
#include "io/distance_formats.hpp"
#include "io/labels.hpp"
#include "io/lines.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// PHYLIP's own programs pad or cut a name to this many characters.
constexpr int phylip_name_length = 10;

/// Cuts the name off the front of a line: a text in quotes, or the first word and any further words
/// that are no numbers.
std::string_view take_relaxed_name(std::string_view& line) {
  line = trimmed(line);
  if (const std::size_t closing = line.find('"', 1);
      starts_with(line, "\"") && closing != line.npos) {
    const std::string_view name = trimmed(line.substr(1, closing - 1));
    line.remove_prefix(closing + 1);
    return name;
  }
  const char* start = take_word(line).data();
  while (is_name(first_word(line))) take_word(line);
  return {start, static_cast<std::size_t>(line.data() - start)};
}

/// The same for a name that ends at a tab, or else after ten characters. It may hold a number, and
/// may touch the first distance. Empty if the cut would take distances, or a part of one, along.
std::string_view take_strict_name(std::string_view& line) {
  std::size_t end = line.find('\t');
  if (end == std::string_view::npos) {
    end = 0;
    for (int letters = 0; letters < phylip_name_length && end < line.size(); ++letters) {
      ++end;
      while (end < line.size() && (line[end] & 0xC0) == 0x80) ++end;  // the rest of a UTF-8 letter
    }
    const std::size_t word = line.rfind(' ', end - 1) + 1;
    const std::string_view last = first_word(line.substr(word));
    if (word < end && word + last.size() > end && parse_real(last)) return {};
  }
  const std::string_view name = trimmed(line.substr(0, end));
  line.remove_prefix(end);
  const Cells words = words_of(name);
  const bool has_distances =
      name.find("  ") != name.npos ||
      (words.size() > 2 && !is_name(words.back()) && !is_name(words[words.size() - 2]));
  return has_distances || starts_with(name, "\"") ? std::string_view() : name;
}

struct PhylipLayout {
  enum Part { whole, lower, upper } part;
  bool has_diagonal;
  /// Null if the rows have no names.
  std::string_view (*take_name)(std::string_view& line);

  Slice columns_of(std::int64_t row, std::int64_t columns) const {
    if (part == lower) return {0, row + int{has_diagonal}};
    return {part == upper ? row + int{!has_diagonal} : 0, columns};
  }
  const char* name() const {
    return part == whole   ? "a whole table"
           : part == lower ? "a lower triangle"
                           : "an upper triangle";
  }
};

/// Those with a diagonal come first, since its zeros are evidence that the names were cut rightly.
constexpr PhylipLayout phylip_layouts[] = {
    {PhylipLayout::whole, true, take_relaxed_name}, {PhylipLayout::whole, true, take_strict_name},
    {PhylipLayout::lower, true, take_relaxed_name}, {PhylipLayout::lower, true, take_strict_name},
    {PhylipLayout::upper, true, take_relaxed_name}, {PhylipLayout::upper, true, take_strict_name},
    {PhylipLayout::whole, true, nullptr},           {PhylipLayout::lower, true, nullptr},
    {PhylipLayout::upper, true, nullptr},           {PhylipLayout::lower, false, take_relaxed_name},
    {PhylipLayout::lower, false, take_strict_name}, {PhylipLayout::upper, false, take_relaxed_name},
    {PhylipLayout::upper, false, take_strict_name}};

/// How far a layout fits the file.
struct PhylipFit {
  /// The rows and the distances that come before any flaw.
  std::int64_t rows = 0;
  std::int64_t distances = 0;
  /// Empty if it all fits.
  std::string flaw;
  /// Where another matrix starts, or 0.
  std::int64_t next_matrix_line = 0;
  /// Whether any distance on that side of the diagonal is not zero.
  bool fills_below = false;
  bool fills_above = false;
};

/// The first line, which has the number of rows, and perhaps that of the columns.
struct PhylipCount {
  Lines lines;
  std::int64_t rows;
  std::int64_t columns;
};

/// Calls `on_name(row, name, line)` and `on_distance(row, column, distance)` up to the first flaw.
template <class OnName, class OnDistance>
PhylipFit walk_phylip(const PhylipCount& count, const PhylipLayout& layout, const OnName& on_name,
                      const OnDistance& on_distance) {
  PhylipFit fit;
  const auto flawed = [&](const auto&... parts) {
    fit.flaw = text(parts...);
    return fit;
  };
  Lines lines = count.lines;
  bool fills_beside_diagonal = false;
  for (std::int64_t row = 0; row < count.rows; fit.rows = ++row) {
    if (!lines.next_filled())
      return flawed("its first line claims ", count.rows, " items, and it holds ", row);
    std::string_view rest = lines.line();
    const std::string_view name = layout.take_name != nullptr ? layout.take_name(rest) : "";
    const std::int64_t line = lines.number();
    const auto row_place = [&] {
      return text("row ", row, " (", name.empty() ? "" : quote(name) + ", ", "line ", line, ")");
    };
    if (name.empty() && layout.take_name != nullptr) return flawed(row_place(), " has no name");
    on_name(row, name, line);
    const Slice columns = layout.columns_of(row, count.columns);
    const auto wrong_length = [&](const std::string& length) {
      return flawed(row_place(), " has ", length, " distances, and that row of ", layout.name(),
                    " of ", count.columns, " items has ", columns.size());
    };
    for (std::int64_t column = columns.begin; column < columns.end; ++column, ++fit.distances) {
      const bool wraps = first_word(rest).empty();
      if (wraps) rest = lines.next_filled() ? lines.line() : "";
      const std::string_view word = take_word(rest);
      const double distance = parse_real(word).value_or(NAN);
      if (!std::isfinite(distance)) {
        if (wraps && (word.empty() || is_name(word)))
          return wrong_length(text(column - columns.begin));
        return flawed(row_place(), ", column ", column, ": ", quote(word),
                      " is not a finite number");
      }
      if (column == row && distance != 0 && layout.part != PhylipLayout::whole)
        return flawed(row_place(), " has ", quote(word), " on the diagonal, which must be zero");
      if (distance != 0 && column != row) (column < row ? fit.fills_below : fit.fills_above) = true;
      if (distance != 0 && std::abs(column - row) == 1) fills_beside_diagonal = true;
      on_distance(row, column, distance);
    }
    if (!first_word(rest).empty()) return wrong_length(text("over ", columns.size()));
  }
  // Such zeros are those of a diagonal, and the names have taken a distance each.
  if (!layout.has_diagonal && !fills_beside_diagonal)
    return flawed("the names in its rows cannot be told from the distances");
  if (!lines.next_filled()) return fit;
  if (words_of(lines.line()) != words_of(count.lines.line()))
    return flawed("its first line claims ", count.rows, " items, and line ", lines.number(),
                  " has more");
  fit.next_matrix_line = lines.number();
  return fit;
}

std::optional<PhylipCount> read_phylip_count(std::string_view content,
                                             std::optional<std::int64_t> items) {
  Lines lines(content);
  if (!lines.next_filled()) return std::nullopt;
  std::string_view line = lines.line();
  const auto rows = parse_count(take_word(line));
  if (!rows || *rows == 0) return std::nullopt;
  const std::int64_t columns = items.value_or(*rows);
  if (columns < 2 || (!trimmed(line).empty() && parse_count(line) != columns)) return std::nullopt;
  const char delimiter = open_records(content).delimiter();
  if (delimiter != ' ' && delimiter != '\t') return std::nullopt;
  return PhylipCount{lines, *rows, columns};
}

DistanceFile load_phylip(const TableFile& file, const Communicator& comm, const PhylipCount& count,
                         const PhylipLayout& layout, bool mirrors) {
  DistanceFile result =
      allocate_distances(distances::Storage::float64, count.rows, count.columns, comm);
  const OwnDistances own(result, comm);
  LabelCells labels(file);
  const auto on_name = [&](std::int64_t row, std::string_view name, std::int64_t line) {
    if (name.empty()) return;
    std::string label = labels.read(name, line);
    if (own.has(row)) result.labels.push_back(std::move(label));
  };
  walk_phylip(count, layout, on_name, [&](std::int64_t row, std::int64_t column, double distance) {
    if (distance == 0) return;
    own.put(row, column, distance);
    if (mirrors) own.put(column, row, distance);
  });
  result.has_labels = layout.take_name != nullptr;
  return result;
}

}  // namespace

std::optional<DistanceFile> parse_phylip(const TableFile& file, const Communicator& comm,
                                         std::optional<std::int64_t> items, std::string& flaw) {
  const auto count = read_phylip_count(file.decoded->utf8(), items);
  if (!count) return std::nullopt;
  const auto ignore = [](auto... /*unused*/) {};
  PhylipFit best;
  for (const PhylipLayout& layout : phylip_layouts) {
    // Below a count, rows of new items without names could be mistaken for a plain table's.
    if (items && (layout.part != PhylipLayout::whole || layout.take_name == nullptr)) continue;
    const PhylipFit fit = walk_phylip(*count, layout, ignore, ignore);
    if (!fit.flaw.empty()) {
      if (fit.rows + fit.distances > best.rows + best.distances) best = fit;
      continue;
    }
    if (fit.next_matrix_line > 0) {
      file.warn_of(
          text("only its first matrix is read; the second starts in line ", fit.next_matrix_line));
    }
    return load_phylip(file, comm, *count, layout, !items && fit.fills_below != fit.fills_above);
  }
  // A triangle without labels may start with a whole number too, and then fits for a row at most.
  Lines second = count->lines;
  if (best.rows > 1 ||
      (best.distances > 0 && second.next_filled() && is_name(first_word(second.line()))))
    flaw = best.flaw;
  return std::nullopt;
}

}  // namespace farfield::io
