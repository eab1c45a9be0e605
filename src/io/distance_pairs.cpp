// Distances as a list of pairs: each row has the names of two items, and then their distance.
#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <unordered_map>

#include "base/fail.hpp"
#include "io/delimiter.hpp"
#include "io/distance_formats.hpp"
#include "io/labels.hpp"
#include "io/numbers.hpp"
#include "io/titles.hpp"

namespace farfield::io {
namespace {

/// The first rows tell a list from a table. With this many rows, three columns are no square table,
/// even below a title and a header.
constexpr std::size_t telling_rows = 6;

using PairCells = std::array<std::string_view, 3>;

/// The rows of a list, below any titles and header.
struct PairRows {
  /// At the first row.
  Records records;
  std::size_t width;
  RowList columns;

  PairCells cells_of(const Cells& row) const {
    return {row[columns[0]], row[columns[1]], row[columns[2]]};
  }
  /// Empty cells may follow the last column.
  bool fits(const Cells& row) const {
    return row.size() == width ||
           (row.size() > width && filled(row) <= width && row[width].empty());
  }

  /// Calls `visit` with the cells and the line of each row.
  template <class Visit>
  void for_each(const Visit& visit) const {
    Records rows = records;
    do {
      if (!fits(rows.cells())) {
        reject("line ", rows.line(), " has ", rows.cells().size(),
               " cells, and the other pairs have ", width);
      }
      const PairCells cells = cells_of(rows.cells());
      if (cells[0].empty() || cells[1].empty())
        reject("line ", rows.line(),
               " lacks the name of an item; remove it if it holds units or totals");
      visit(cells, rows.line());
    } while (rows.next());
  }
};

/// Nothing unless the file has three columns, or three are chosen.
std::optional<PairRows> find_pair_rows(const TableFile& file) {
  Records records = open_records(file.decoded->utf8());
  if (!records.next()) return std::nullopt;
  skip_titles(records);
  std::vector<std::string> header;
  while (std::none_of(records.cells().begin(), records.cells().end(), is_number)) {
    const Cells cells = records.cells();
    if (!header.empty() && cells.size() == header.size() && is_gap(cells.back())) break;
    header = as_names(cells);
    if (!records.next()) return std::nullopt;
  }
  std::size_t width = records.cells().size();
  if (width == 4 && records.cells().back().empty()) --width;  // a final delimiter
  // R leaves the column of its row numbers without a name, or without a cell in the header.
  if (header.size() + 1 == width) header.insert(header.begin(), "");
  if (file.selection.takes_all()) {
    if (width == 3) return PairRows{records, width, {0, 1, 2}};
    if (width == 4 && header.size() == 4 && header[0].empty())
      return PairRows{records, width, {1, 2, 3}};
    return std::nullopt;
  }
  header.resize(header.empty() ? 0 : width);
  try {
    const RowList columns = file.selection.resolve(static_cast<std::int64_t>(width), header);
    if (columns.size() == 3) return PairRows{records, width, columns};
  } catch (const Error&) {
    // The reader of tables knows more places for a header, and gives the error if there is one.
  }
  return std::nullopt;
}

/// Three rows that pair three numbers in all three ways. No table of distances does that, since its
/// first two rows start with 0, d and with d, 0, or one of them with 0, 0.
bool pairs_three_items(const std::vector<PairCells>& rows) {
  std::set<double> items;
  std::set<std::set<double>> pairs;
  for (const PairCells& row : rows) {
    const std::set<double> pair{parse_real(row[0]).value_or(0), parse_real(row[1]).value_or(0)};
    items.insert(pair.begin(), pair.end());
    if (pair.size() == 2) pairs.insert(pair);
  }
  return rows.size() == 3 && items.size() == 3 && pairs.size() == 3;
}

/// In a table of distances, the second cell of a row is a number. So a list shows by text there, or
/// else by whole numbers in a shape that the table cannot have.
bool is_list_of_pairs(const PairRows& list, std::optional<std::int64_t> items) {
  std::vector<PairCells> first;
  Records rows = list.records;
  bool is_whole_file = false;
  while (!is_whole_file && first.size() < telling_rows && list.fits(rows.cells())) {
    first.push_back(list.cells_of(rows.cells()));
    is_whole_file = !rows.next();
  }
  const auto has_name = [](const PairCells& row) { return !is_number(row[1]) && !is_gap(row[1]); };
  const auto has_numbers = [](const PairCells& row) {
    const auto is_whole = [](double value) {
      return std::isfinite(value) && value == std::trunc(value);
    };
    return is_whole(parse_real(row[0]).value_or(NAN)) && is_whole(parse_real(row[1]).value_or(NAN));
  };
  const auto named = static_cast<std::size_t>(std::count_if(first.begin(), first.end(), has_name));
  if (named > 1 || (named == 1 && first.size() == 1 && is_whole_file)) return true;
  if (first.empty() || !std::all_of(first.begin(), first.end(), has_numbers)) return false;
  if (items) return *items > 3 && first.size() > 3;
  return first.size() == telling_rows || (is_whole_file && pairs_three_items(first));
}

/// The items of a list, sorted by their names, or by their values if all names are numbers.
class PairItems {
 public:
  void mention(std::string_view name, std::int64_t line) {
    ++items_.try_emplace(name, Item{line}).first->second.mentions;
  }

  /// After the last mention.
  void sort() {
    for (const auto& [name, item] : items_) names_.push_back(name);
    std::sort(names_.begin(), names_.end());
    const auto value = [](std::string_view name) { return parse_real(name).value_or(NAN); };
    if (std::none_of(names_.begin(), names_.end(),
                     [&](auto name) { return std::isnan(value(name)); }))
      std::stable_sort(names_.begin(), names_.end(),
                       [&](auto a, auto b) { return value(a) < value(b); });
    for (std::int64_t index = 0; index < count(); ++index) items_.at(names_[index]).index = index;
  }

  std::int64_t count() const { return static_cast<std::int64_t>(names_.size()); }
  std::int64_t index_of(std::string_view name) const { return items_.at(name).index; }
  std::string_view name(std::int64_t index) const { return names_[index]; }
  std::int64_t first_line(std::int64_t index) const { return items_.at(names_[index]).line; }
  std::int64_t least_mentioned() const {
    return index_of(*std::min_element(names_.begin(), names_.end(), [&](auto a, auto b) {
      return items_.at(a).mentions < items_.at(b).mentions;
    }));
  }

 private:
  struct Item {
    std::int64_t line;
    std::int64_t mentions = 0;
    std::int64_t index = 0;
  };

  std::unordered_map<std::string_view, Item> items_;
  std::vector<std::string_view> names_;
};

/// The rows of the table are the list's items. So are its columns, unless those are a map's items.
class PairReader {
 public:
  PairReader(const TableFile& file, PairRows list, const std::optional<MapItems>& map)
      : file_(file), list_(std::move(list)), map_(map) {
    if (map && map->names.empty())
      reject("it is a list of pairs, and the map's items have no names to find in it");
    for (std::size_t k = 0; map && k < map->names.size(); ++k)
      map_columns_.emplace(map->names[k], static_cast<std::int64_t>(k));
    list_.for_each([&](const PairCells& cells, std::int64_t line) {
      const PairCells pair = oriented(cells, line);
      items_.mention(pair[0], line);
      if (!map_) items_.mention(pair[1], line);
      ++pairs_;
    });
    items_.sort();
    columns_ = map ? map->count : items_.count();
  }

  DistanceFile read(const Communicator& comm) const {
    const std::int64_t rows = items_.count();
    if (pairs_ < (map_ ? rows * columns_ : rows * (rows - 1) / 2)) {
      // This finds a missing pair, and throws, without the memory for the whole table.
      std::vector<double> row(columns_);
      const std::int64_t sparsest = items_.least_mentioned();
      fill({row.data(), {sparsest, sparsest + 1}, columns_});
    }
    DistanceFile result = allocate_distances(distances::Storage::float64, rows, columns_, comm);
    const OwnDistances own(result, comm);
    fill(own);
    LabelCells labels(file_);
    for (std::int64_t row = 0; row < rows; ++row) {
      std::string label = labels.read(items_.name(row), items_.first_line(row));
      if (own.has(row)) result.labels.push_back(std::move(label));
    }
    result.has_labels = true;
    return result;
  }

 private:
  /// With a map's item second.
  PairCells oriented(const PairCells& cells, std::int64_t line) const {
    const auto is_in_map = [&](auto name) {
      return map_columns_.count(without_doubled_quotes(name)) > 0;
    };
    if (!map_ || is_in_map(cells[1])) return cells;
    if (!is_in_map(cells[0]))
      reject("line ", line, ": neither ", quote(cells[0]), " nor ", quote(cells[1]),
             " is in the map");
    return {cells[1], cells[0], cells[2]};
  }

  void fill(const OwnDistances& own) const {
    std::fill_n(own.entries, own.rows.size() * columns_, NAN);
    NumberCells numbers(list_.records.delimiter());
    list_.for_each([&](const PairCells& cells, std::int64_t line) {
      if (is_gap(cells[2])) return;
      const auto place = [&] { return text("line ", line); };
      const double distance =
          numbers.read(cells[2], place, "; choose the columns with FILE:FROM,TO,DISTANCE");
      const PairCells pair = oriented(cells, line);
      const auto refuse = [&](const auto&... parts) {
        reject(place(), ": the distance of ", quote(pair[0]), " and ", quote(pair[1]), " is ",
               format_real(distance), parts...);
      };
      if (distance < 0) refuse(", and cannot be negative");
      const auto put = [&](std::int64_t row, std::int64_t column) {
        if (!own.has(row)) return;
        double& entry = own.at(row, column);
        if (std::isnan(entry)) entry = distance;
        if (std::abs(entry - distance) > distances::allowed_difference * distance)
          refuse(", and an earlier line has ", format_real(entry));
      };
      const std::int64_t first = items_.index_of(pair[0]);
      if (map_) return put(first, map_columns_.at(without_doubled_quotes(pair[1])));
      put(first, items_.index_of(pair[1]));
      put(items_.index_of(pair[1]), first);
    });
    numbers.finish();
    file_.warn_of(numbers.doubt());
    require_all_pairs(own);
  }

  /// An item need not be paired with itself.
  void require_all_pairs(const OwnDistances& own) const {
    for (std::int64_t row = own.rows.begin; row < own.rows.end; ++row) {
      if (!map_ && std::isnan(own.at(row, row))) own.at(row, row) = 0;
      for (std::int64_t column = 0; column < columns_; ++column) {
        if (!std::isnan(own.at(row, column))) continue;
        reject("it is a list of pairs, and has no distance for ", quote(items_.name(row)), " and ",
               quote(map_ ? map_->names[column] : items_.name(column)),
               "; every pair needs one, and ", quote(items_.name(row)), " first comes in line ",
               items_.first_line(row));
      }
    }
  }

  const TableFile& file_;
  PairRows list_;
  const std::optional<MapItems>& map_;
  std::unordered_map<std::string, std::int64_t> map_columns_;
  PairItems items_;
  std::int64_t pairs_ = 0;
  std::int64_t columns_ = 0;
};

}  // namespace

std::optional<DistanceFile> parse_pairs(const TableFile& file, const Communicator& comm,
                                        const std::optional<MapItems>& map) {
  const auto list = find_pair_rows(file);
  if (!list || !is_list_of_pairs(*list, map ? std::optional(map->count) : std::nullopt))
    return std::nullopt;
  return PairReader(file, *list, map).read(comm);
}

}  // namespace farfield::io
