#include "io/table.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "io/numbers.hpp"
#include "io/text.hpp"

namespace farfield::io {
namespace {

/// Calls `visit` with each row's index and chosen values, a band at a time.
template <class Visit>
void scan_array(const Array& array, const RowList& columns, Slice rows, const Visit& visit) {
  const auto width = static_cast<std::int64_t>(columns.size());
  const std::int64_t height = std::max<std::int64_t>(1, (1 << 20) / std::max(width, array.columns));
  std::vector<double> band(std::min(height, rows.size()) * width);
  for (std::int64_t first = rows.begin; first < rows.end; first += height) {
    const std::int64_t end = std::min(rows.end, first + height);
    array.read({first, end}, columns, band.data());
    for (std::int64_t row = first; row < end; ++row) visit(row, &band[(row - first) * width]);
  }
}

RowList chosen_columns(const TableFile& file) {
  const Array& array = *file.array;
  if (array.rows == 0 && array.columns > 1 << 20)
    reject("its header claims ", array.columns, " columns, and it has no rows");
  require_memory(24.0 * static_cast<double>(array.columns), "one of its rows");
  if (file.selection.takes_all() && !array.coordinates.empty()) return array.coordinates;
  return file.selection.resolve(array.columns, array.names);
}

std::string place_in(const Array& array, std::int64_t row, std::int64_t column) {
  return array.place ? array.place(row, column) : text("row ", row, ", column ", column);
}

/// For a warning on the first number that may stand for a missing value. It looks at all the rows,
/// since only one rank warns.
std::string doubt_on_values(const Array& array, const RowList& columns, const RowFilter& filter) {
  const std::vector<double>& doubtful = array.doubtful_values;
  std::string doubt;
  if (doubtful.empty()) return doubt;
  scan_array(array, columns, {0, array.rows}, [&](std::int64_t row, const double* values) {
    for (std::size_t k = 0; k < columns.size() && doubt.empty(); ++k) {
      if (std::count(doubtful.begin(), doubtful.end(), values[k]) == 0 || filter.drops(row))
        continue;
      doubt = text(place_in(array, row, columns[k]), ": ", format_real(values[k]),
                   " is read as a number; if it marks a missing value, write NaN in its place");
    }
  });
  return doubt;
}

Table read_array(const TableFile& file, const RowChoice& choice, const RowList& dropped) {
  const Array& array = *file.array;
  const RowList columns = chosen_columns(file);
  const std::int64_t total = array.rows - static_cast<std::int64_t>(dropped.size());
  const Slice kept = choice ? choice(total) : Slice{0, total};
  require_memory(8.0 * static_cast<double>(kept.size()) * static_cast<double>(columns.size()),
                 "its values");
  Table table{kept.size(), static_cast<std::int64_t>(columns.size()), {}, array.flat, total};
  table.values.reserve(kept.size() * columns.size());
  const RowFilter filter(dropped, kept);
  scan_array(array, columns, filter.span, [&](std::int64_t row, const double* values) {
    if (filter.drops(row)) return;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (!std::isfinite(values[k])) {
        fail(Error::Kind::not_finite, place_in(array, row, columns[k]), ": ",
             std::isnan(values[k]) && array.place ? "the value is missing"
                                                  : text(values[k], " is not finite"),
             std::isnan(values[k]) ? file.options.gap_advice : "");
      }
      table.values.push_back(values[k]);
    }
  });
  file.warn_of(array.doubt);
  if (file.options.warns) file.warn_of(doubt_on_values(array, columns, filter));
  return table;
}

Gaps gaps_in_array(const TableFile& file) {
  const RowList columns = chosen_columns(file);
  Gaps gaps{file.array->rows, {}};
  scan_array(
      *file.array, columns, {0, gaps.total_rows}, [&](std::int64_t row, const double* values) {
        if (std::any_of(values, values + columns.size(), [](double v) { return std::isnan(v); }))
          gaps.rows.push_back(row);
      });
  return gaps;
}

}  // namespace

RowChoice even_rows(const Communicator& comm) {
  if (comm.size() == 1) return {};
  return [comm](std::int64_t rows) { return even_slice(rows, comm.rank(), comm.size()); };
}

RowFilter::RowFilter(RowList dropped, Slice kept) : span(kept), dropped_(std::move(dropped)) {
  for (const std::int64_t row : dropped_) {
    span.begin += int{row < span.begin};
    span.end += int{row < span.end};
  }
}

bool RowFilter::drops(std::int64_t row) const {
  return std::binary_search(dropped_.begin(), dropped_.end(), row);
}

Table read_table(const TableFile& file, const RowChoice& choice, const RowList& dropped) {
  return file.naming_errors([&] {
    Table table = (file.array ? read_array : read_text)(file, choice, dropped);
    if (table.total_rows > 0 || !dropped.empty()) return table;
    if (file.looks_foreign()) reject("it has no rows");
    file.warn_of("it has a header and no rows");
    return table;
  });
}

Gaps find_gaps(const TableFile& file) {
  return file.naming_errors([&] { return (file.array ? gaps_in_array : gaps_in_text)(file); });
}

}  // namespace farfield::io
