#include "io/distances.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "base/fail.hpp"
#include "base/views.hpp"
#include "io/distance_formats.hpp"

namespace farfield::io {
namespace {

using distances::Storage;

std::size_t size_of(Storage storage) {
  return storage == Storage::float64 ? 8 : (storage == Storage::float32 ? 4 : 2);
}

/// The least type that holds the array's values.
Storage storage_for(const NumberType& type) {
  if (type.kind != 'f' && (type.size == 1 ? type.kind != 'i' : type.size == 2 && type.kind == 'u'))
    return Storage::uint16;
  return type.size <= (type.kind == 'f' ? 4 : 2) ? Storage::float32 : Storage::float64;
}

/// An array's rows as they lie in memory: its columns, if it is in Fortran's order.
struct StoredRows {
  const RawArray& array;
  const FileContents& file;

  std::int64_t length() const { return array.by_column ? array.rows : array.columns; }
  double at(std::int64_t row, std::int64_t column) const {
    return array.by_column ? array.at(column, row) : array.at(row, column);
  }
  /// Lets the system drop them from memory.
  void release(std::int64_t first, std::int64_t count) const {
    file.release(
        array.data.substr(first * length() * array.type.size, count * length() * array.type.size));
  }
};

/// Whether a square array has only zeros or NaN on one side of its diagonal.
bool is_blank(const StoredRows& stored, bool above) {
  const std::int64_t size = stored.length();
  for (std::int64_t row = 0; row < size; ++row) {
    for (std::int64_t column = above ? row + 1 : 0; column < (above ? size : row); ++column) {
      if (std::abs(stored.at(row, column)) > 0) return false;
    }
    if (row % 256 == 255) stored.release(row - 255, 256);
  }
  return true;
}

/// Which stored entries go to their own place, and which to their mirror image's.
enum class Fill { plain, transposed, from_below, from_above };

template <class Value>
void copy_entries(const StoredRows& stored, Fill fill, Slice own, Value* rows) {
  constexpr int band = 128;
  const RawArray& array = stored.array;
  const std::int64_t stored_count = array.by_column ? array.columns : array.rows;
  const std::int64_t length = stored.length();
  const auto is_own = [&](std::int64_t row) { return own.begin <= row && row < own.end; };
  for (std::int64_t first = 0; first < stored_count; first += band) {
    const std::int64_t last = std::min(stored_count, first + band);
    host_for("farfield::distances::copy", static_cast<int>((length + band - 1) / band),
             [&](int tile) {
               for (std::int64_t i = first; i < last; ++i) {
                 for (std::int64_t j = tile * band;
                      j < std::min<std::int64_t>(length, (tile + 1) * band); ++j) {
                   if ((fill == Fill::from_below && j > i) || (fill == Fill::from_above && j < i))
                     continue;
                   const bool stays = fill != Fill::transposed && is_own(i);
                   const bool turns = fill != Fill::plain && is_own(j);
                   if (!stays && !turns) continue;
                   double entry = stored.at(i, j);
                   if (i == j && fill >= Fill::from_below && std::isnan(entry)) entry = 0;
                   if (stays) rows[(i - own.begin) * array.columns + j] = static_cast<Value>(entry);
                   if (turns) rows[(j - own.begin) * array.columns + i] = static_cast<Value>(entry);
                 }
               }
             });
    stored.release(first, last - first);
  }
}

/// An array that does not lie in one piece, as floats or as doubles.
template <class Value>
RawArray gather_array(const Array& array, std::shared_ptr<const FileContents>& holder) {
  require_memory_on_each_rank(
      2.0 * sizeof(Value) * static_cast<double>(array.rows) * static_cast<double>(array.columns),
      "the distances");
  const RowList columns = Selection().resolve(array.columns, {});
  std::string bytes(array.rows * array.columns * sizeof(Value), '\0');
  const std::int64_t height = std::max<std::int64_t>(1, (1 << 24) / array.columns);
  std::vector<double> band(std::min(height, array.rows) * array.columns);
  for (std::int64_t first = 0; first < array.rows; first += height) {
    const Slice rows{first, std::min(array.rows, first + height)};
    array.read(rows, columns, band.data());
    for (std::int64_t k = 0; k < rows.size() * array.columns; ++k) {
      const auto value = static_cast<Value>(band[k]);
      std::memcpy(&bytes[(first * array.columns + k) * sizeof value], &value, sizeof value);
    }
  }
  holder = std::make_shared<const FileContents>(FileContents::InMemory{std::move(bytes)});
  return {array.rows, array.columns, false, NumberType::of('f', sizeof(Value), false).value(),
          holder->bytes()};
}

DistanceFile parse_distance_array(const TableFile& table, const Communicator& comm, bool mutual) {
  const Array& given = *table.array;
  if (given.rows == 0) reject("it has no rows");
  if (given.flat && mutual)
    reject("it has one axis; make a condensed table square, as scipy's squareform does");
  std::shared_ptr<const FileContents> file = table.contents;
  const RawArray array =
      given.raw ? *given.raw
                : (given.fits_floats ? gather_array<float> : gather_array<double>)(given, file);
  RawArray shaped = array;
  if (given.flat) std::swap(shaped.rows, shaped.columns);
  const StoredRows stored{shaped, *file};
  const bool square = mutual && shaped.rows == shaped.columns;
  Fill fill = shaped.by_column && !square ? Fill::transposed : Fill::plain;
  if (square && is_blank(stored, true)) {
    fill = Fill::from_below;
  } else if (square && is_blank(stored, false)) {
    fill = Fill::from_above;
  }
  const Storage storage = storage_for(array.type);
  const Slice own = even_slice(shaped.rows, comm.rank(), comm.size());
  const bool in_place = fill == Fill::plain && !array.type.swapped &&
                        array.type.size == size_of(storage) &&
                        (array.type.kind == 'f') == (storage != Storage::uint16) &&
                        reinterpret_cast<std::uintptr_t>(array.data.data()) % array.type.size == 0;
  DistanceFile result =
      allocate_distances(storage, in_place ? 0 : shaped.rows, shaped.columns, comm);
  result.rows.is_transposed = shaped.by_column && square;
  if (in_place) {
    result.rows.data = array.data.data() + own.begin * shaped.columns * array.type.size;
    result.rows.count = static_cast<int>(own.size());
    result.memory = file;
    result.total_rows = shaped.rows;
    return result;
  }
  result.rows.with_row(0, [&](const auto* rows) {
    using Value = std::remove_const_t<std::remove_pointer_t<decltype(rows)>>;
    copy_entries(stored, fill, own, const_cast<Value*>(rows));
  });
  return result;
}

DistanceFile read_chosen_distances(const TableFile& file, const Communicator& comm) {
  const auto table = std::make_shared<Table>(read_table(file, even_rows(comm)));
  return {{Storage::float64, table->values.data(), static_cast<int>(table->rows),
           static_cast<int>(table->columns)},
          table,
          table->total_rows};
}

/// A table may have PHYLIP's count above it, and gaps or decimal commas, which PHYLIP has not.
DistanceFile parse_phylip_or_table(const TableFile& file, const Communicator& comm,
                                   std::optional<std::int64_t> items) {
  std::string phylip_flaw;
  if (auto phylip = parse_phylip(file, comm, items, phylip_flaw)) return std::move(*phylip);
  try {
    return parse_distance_text(file, comm, items);
  } catch (const Error& error) {
    if (phylip_flaw.empty() || error.kind() == Error::Kind::out_of_memory) throw;
    reject(phylip_flaw);
  }
}

}  // namespace

DistanceFile allocate_distances(Storage storage, std::int64_t rows, std::int64_t columns,
                                const Communicator& comm) {
  if (std::max(rows, columns) > INT_MAX / 2)
    reject(rows, " by ", columns, " distances are too many");
  const std::int64_t count = even_slice(rows, comm.rank(), comm.size()).size();
  require_memory_on_each_rank(static_cast<double>(count * columns * size_of(storage)),
                              "the distances");
  const std::shared_ptr<void> memory(std::calloc(count * columns + 1, size_of(storage)), std::free);
  if (!memory) throw std::bad_alloc();
  return {
      {storage, memory.get(), static_cast<int>(count), static_cast<int>(columns)}, memory, rows};
}

DistanceFile read_distances(const TableFile& file, const Communicator& comm,
                            const std::optional<MapItems>& map) {
  const auto items = map ? std::optional(map->count) : std::nullopt;
  std::optional<DistanceFile> found;
  if (!file.array) found = file.naming_errors([&] { return parse_pairs(file, comm, map); });
  if (!found && !file.selection.takes_all()) found = read_chosen_distances(file, comm);
  return file.naming_errors([&] {
    DistanceFile result = found        ? std::move(*found)
                          : file.array ? parse_distance_array(file, comm, !items)
                                       : parse_phylip_or_table(file, comm, items);
    if (result.total_rows == 0) reject("it has no rows");
    if (items && result.rows.columns != *items) {
      reject("it has ", result.rows.columns, " distances in a row, and the map has ", *items,
             " items");
    }
    return result;
  });
}

}  // namespace farfield::io
