// Distances as text: a whole table or a triangle, with or without labels and a header.
#include <algorithm>

#include "base/fail.hpp"
#include "io/cells.hpp"
#include "io/delimiter.hpp"
#include "io/distance_formats.hpp"
#include "io/labels.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// As a data frame numbers its columns, from 0 or from 1.
bool counts_up(const Cells& cells) {
  const std::int64_t first = cells[0] == "1" ? 1 : 0;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (cells[k] != std::to_string(first + static_cast<std::int64_t>(k))) return false;
  }
  return true;
}

class DistanceReader {
 public:
  DistanceReader(const TableFile& file, std::optional<std::int64_t> items)
      : file_(file),
        first_(open_records(file.decoded->utf8())),
        items_(items),
        numbers_(first_.delimiter()),
        labels_(file) {
    if (!first_.next()) reject("it has no rows");
    measure();
    skip_titles();
    read_header();
    find_labels();
    if (!items) {
      find_lower_triangle();
      find_upper_triangle();
      find_blank_diagonal();
    }
    check_lengths();
  }

  DistanceFile read(const Communicator& comm) {
    const std::int64_t rows = count() + int{lacks_first_row_};
    const std::int64_t columns = items_.value_or(rows);
    DistanceFile file = allocate_distances(distances::Storage::float64, rows, columns, comm);
    const OwnDistances own(file, comm);
    // More words than that are a title.
    if (const auto names = static_cast<std::int64_t>(header_.size());
        names >= columns && names <= columns + int{has_labels_})
      file.column_names.assign(header_.end() - columns, header_.end());
    Records records = first_;
    for (std::int64_t row = int{lacks_first_row_}; row < rows; ++row, records.next()) {
      const Cells& cells = records.cells();
      const std::int64_t length =
          std::min(is_lower_ ? row + 1 : columns, length_at(row - int{lacks_first_row_}));
      for (std::int64_t column = is_upper_ ? row + 1 : 0; column < length; ++column) {
        const std::string_view cell = cells[column + int{has_labels_}];
        if (has_blank_diagonal_ && column == row && is_gap(cell)) continue;
        const auto place = [&] {
          return text("row ", row, " (line ", records.line(), "), column ", column);
        };
        const double entry = numbers_.read(cell, place);
        own.put(row, column, entry);
        if (is_lower_ || is_upper_) own.put(column, row, entry);
      }
      if (!has_labels_) continue;
      const std::string label = labels_.read(cells[0], records.line());
      if (own.has(row)) file.labels.push_back(label);
      if (names_a_total(label)) {
        file_.warn_of(text("row ", row, " (", quote(label), ", line ", records.line(),
                           ") is taken for an item; remove it if it sums the others"));
      }
    }
    numbers_.finish();
    file_.warn_of(numbers_.doubt());
    name_rows(file, own.rows);
    return file;
  }

 private:
  /// What the first pass keeps of a row.
  struct Shape {
    std::int64_t length;
    /// Up to its last entry that is not zero.
    std::int64_t nonzero_length;
    /// The place of its second cell or a later one that is not zero, or else past any row.
    std::int64_t later_nonzero;
    std::int64_t line;
    bool starts_with_text;
    bool starts_with_zero;
  };

  std::int64_t count() const { return static_cast<std::int64_t>(shapes_.size()); }
  /// A label alone that reads as a gap, as Namibia's NA does, leaves a row of no length.
  std::int64_t length_at(std::int64_t row) const {
    return std::max<std::int64_t>(0, shapes_[row].length - int{has_labels_});
  }

  void measure() {
    const auto is_zero = [](std::string_view cell) {
      return is_gap(cell) ||
             cell.substr(0, cell.find_first_of("eEdD")).find_first_not_of("0.,+-") ==
                 std::string_view::npos;
    };
    Records records = first_;
    do {
      const Cells& cells = records.cells();
      const auto nonzero = cells.rend() - std::find_if_not(cells.rbegin(), cells.rend(), is_zero);
      const auto later = std::find_if_not(cells.begin() + 1, cells.end(), is_zero);
      const bool is_text = !is_gap(cells[0]) && !is_number(cells[0]);
      shapes_.push_back({static_cast<std::int64_t>(length_without_gaps(cells)), nonzero,
                         later == cells.end() ? INT64_MAX : later - cells.begin(), records.line(),
                         is_text, is_zero(cells[0])});
    } while (records.next());
  }

  void drop_first() {
    shapes_.erase(shapes_.begin());
    if (!first_.next()) reject("it has no rows");
  }

  /// A lone label starts a triangle, and a lone number may be PHYLIP's count of the items.
  void skip_titles() {
    while (count() > 2 && shapes_[0].starts_with_text && has_only_names(first_.cells()) &&
           shapes_[0].length < shapes_.back().length - 1 &&
           !(shapes_[0].length == 1 && shapes_[1].length == 2 && shapes_[2].length == 3 &&
             shapes_[1].starts_with_text && shapes_.back().length == count())) {
      drop_first();
    }
    if (shapes_[0].length == 1 && count() > 1 && shapes_[1].starts_with_text &&
        parse_integer(first_.cells()[0]) == count() - 1) {
      drop_first();
    }
  }

  void read_header() {
    const Cells cells(first_.cells().begin(), first_.cells().begin() + shapes_[0].length);
    if (cells.size() < 2 || count() < 2) return;
    const bool has_text = std::any_of(cells.begin() + 1, cells.end(), is_name) &&
                          (shapes_[0].starts_with_text || has_only_names(cells));
    // By the shape alone: one row too many, or a name in a corner that is above no label.
    const std::int64_t width = shapes_[0].length;
    const bool is_named = cells[0].empty() || has_text;
    const bool is_numbered =
        counts_up(shapes_[0].starts_with_text ? Cells(cells.begin() + 1, cells.end()) : cells);
    if (items_ && !is_named && is_numbered && width > 3)
      reject("line ", shapes_[0].line,
             " may be a header or a row; give the rows labels, under an empty first cell");
    const bool ends_in_gap = first_.cells().size() > cells.size() && shapes_.back().length > width;
    // The first row of a table that has a row too many starts on the diagonal, and the second not.
    const bool starts_on_diagonal =
        shapes_[0].later_nonzero > 1 && shapes_[1].later_nonzero == 1 && shapes_[1].length == width;
    const bool numbers_only =
        !items_ &&
        (shapes_[0].starts_with_text ? width == count() && width > 2 && !starts_on_diagonal
                                     : is_numbered && width == count() - 1 && !ends_in_gap);
    if (!is_named && !numbers_only) return;
    const auto is_fraction = [](auto cell) { return is_number(cell) && !parse_integer(cell); };
    if (cells[0].empty() && std::any_of(cells.begin(), cells.end(), is_fraction)) {
      file_.warn_of(text("line ", first_.line(),
                         " is taken for a header; if it is a row, fill its first cell"));
    }
    for (const std::string_view cell : cells) header_.push_back(labels_.read(cell, first_.line()));
    drop_first();
  }

  /// Labels that are numbers show by a corner in the header, or by a column too many.
  void find_labels() {
    const auto texts = std::count_if(shapes_.begin(), shapes_.end(),
                                     [](const Shape& shape) { return shape.starts_with_text; });
    const std::int64_t columns = items_.value_or(count());
    const std::int64_t length = std::max(shapes_.front().length, shapes_.back().length);
    has_labels_ = 2 * texts > count() || (!header_.empty() && header_[0].empty()) ||
                  (length == columns + 1 && (!header_.empty() || (items_ && texts > 0)));
  }

  void find_lower_triangle() {
    const auto all_rows = [&](const auto& holds) {
      for (std::int64_t row = 0; row < count(); ++row) {
        if (!holds(row, shapes_[row].nonzero_length - int{has_labels_})) return false;
      }
      return true;
    };
    // Nothing from the diagonal on.
    is_lower_ = all_rows([&](std::int64_t row, std::int64_t nonzero) {
      const bool is_strict = length_at(0) == 0;
      return nonzero <= row && length_at(row) <= count() &&
             (is_strict ? length_at(row) == row : length_at(row) > row);
    });
    if (is_lower_) return;
    const bool steps = all_rows([&](std::int64_t row, std::int64_t nonzero) {
      return nonzero <= row + 1 && length_at(row) > row && length_at(row) <= count();
    });
    is_lower_ = steps;
    // Where a diagonal is left out, so is the first row, unless it has a label to keep.
    const auto on_diagonal = std::count_if(shapes_.begin(), shapes_.end(), [](const Shape& shape) {
      return shape.nonzero_length < shape.length;
    });
    lacks_first_row_ = steps && length_at(0) == 1 && 2 * on_diagonal < count() &&
                       (!has_labels_ || !header_.empty());
  }

  void find_upper_triangle() {
    is_upper_ = !is_lower_;
    for (std::int64_t row = 0; is_upper_ && row < count(); ++row) {
      const Shape& shape = shapes_[row];
      is_upper_ =
          (has_labels_ || shape.starts_with_zero) && shape.later_nonzero - int{has_labels_} > row;
    }
  }

  /// As in a road atlas, which has dashes there.
  void find_blank_diagonal() {
    has_blank_diagonal_ = length_at(0) > 1 && is_gap(first_.cells()[int{has_labels_}]);
    // Without its first row and column, a symmetric table is one that has these as its labels.
    if (has_blank_diagonal_ && !header_.empty() && header_[0].empty() &&
        std::all_of(header_.begin() + 1, header_.end(), is_number)) {
      reject("the line above line ", first_.line(),
             " may be a header or a row; write zeros on the diagonal");
    }
  }

  /// A header names the rows too, where they have no labels.
  void name_rows(DistanceFile& file, Slice own) const {
    if (has_labels_ && lacks_first_row_ && own.begin == 0 && own.size() > 0) {
      const auto second =
          std::find(header_.begin() + 1, header_.end(), without_doubled_quotes(first_.cells()[0]));
      file.labels.insert(file.labels.begin(),
                         second != header_.end() ? second[-1] : header_.back());
    }
    file.has_labels = has_labels_;
    if (has_labels_ || items_ || file.column_names.empty() || !is_name(file.column_names[0]))
      return;
    file.labels.assign(file.column_names.begin() + own.begin, file.column_names.begin() + own.end);
    file.has_labels = true;
  }

  /// Throws on the first row that has too many or too few cells.
  void check_lengths() const {
    if (is_lower_) return;
    const bool is_ragged = !items_ && length_at(0) <= 1 && length_at(count() - 1) > length_at(0);
    for (std::int64_t row = 0; row < count(); ++row) {
      const std::int64_t wanted = items_ ? *items_ : (is_ragged ? row + length_at(0) : count());
      const bool ends_blank =
          row == count() - 1 && (is_upper_ || (has_blank_diagonal_ && length_at(row) == row));
      if (length_at(row) == wanted || (ends_blank && length_at(row) < wanted)) continue;
      reject_stray_row(first_, header_, has_labels_);
      reject("row ", row, " (line ", shapes_[row].line, ") has ", length_at(row),
             " distances, and ",
             items_      ? text("the map has ", wanted, " items")
             : is_ragged ? text("that row of a lower triangle has ", wanted)
                         : text("a square table of ", count(), " rows has ", wanted));
    }
  }

  const TableFile& file_;
  /// At the first row of distances.
  Records first_;
  std::optional<std::int64_t> items_;
  NumberCells numbers_;
  LabelCells labels_;
  std::vector<Shape> shapes_;
  std::vector<std::string> header_;
  bool has_labels_ = false;
  bool is_lower_ = false;
  bool is_upper_ = false;
  bool has_blank_diagonal_ = false;
  bool lacks_first_row_ = false;
};

}  // namespace

DistanceFile parse_distance_text(const TableFile& file, const Communicator& comm,
                                 std::optional<std::int64_t> items) {
  return DistanceReader(file, items).read(comm);
}

}  // namespace farfield::io
