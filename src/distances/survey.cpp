// Entries and their mirror images lie far apart in memory, and on other ranks. So symmetry is
// tested by comparing D z with Dᵀ z for a random z, and only the row where those differ most is
// compared with its column.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/random.hpp"
#include "base/views.hpp"
#include "distances/table.hpp"

namespace farfield::distances {
namespace {

/// Its square's square must be finite.
constexpr double largest_distance = 1e60;

/// What some rows add to Dᵀ z - D z.
struct Partial {
  std::vector<double> difference;
  double largest = 0;
  /// The first with an entry that is no distance.
  int bad_row = -1;
};

bool is_distance(double entry) { return entry >= 0 && entry <= largest_distance; }

Partial survey_rows(const Rows& rows, Slice part, std::int64_t first,
                    const std::vector<double>& z) {
  constexpr int run = 1024;
  Partial partial{std::vector<double>(z.size())};
  double entries[run];
  Pack largest = 0;
  for (auto row = static_cast<int>(part.begin); row < part.end; ++row) {
    const Pack weight = z[first + row];
    Pack sum = 0;
    Pack least = 0;
    for (int start = 0; start < rows.columns; start += run) {
      const int count = std::min(run, rows.columns - start);
      rows.with_row(row, [&](const auto* stored) { std::copy_n(stored + start, count, entries); });
      std::fill(entries + count, entries + padded(count), 0.0);
      for (int k = 0; k < count; k += pack_width) {
        using std::max, std::min;
        const Pack entry = load<Pack>(entries + k);
        double* column = partial.difference.data() + start + k;
        store(column, load<Pack>(column) + weight * entry);
        sum += entry * load<Pack>(z.data() + start + k);
        least = min(least, entry);
        largest = max(largest, entry);
      }
    }
    partial.difference[first + row] -= detail::lane_sum(sum);
    if (!detail::all_lanes(least >= Pack(0)) || !std::isfinite(detail::lane_sum(sum)) ||
        !detail::all_lanes(largest <= Pack(largest_distance))) {
      partial.bad_row = row;
      break;
    }
  }
  store(entries, largest);
  partial.largest = *std::max_element(entries, entries + pack_width);
  return partial;
}

std::string entry_name(const Rows& rows, std::int64_t row, std::int64_t column, double entry) {
  if (rows.is_transposed) std::swap(row, column);
  return text("row ", row, ", column ", column, " is ", format_real(entry));
}

void reject_bad_entry(const Rows& rows, int row, std::int64_t first) {
  int column = 0;
  while (is_distance(rows.at(row, column))) ++column;
  const double entry = rows.at(row, column);
  fail(std::isfinite(entry) ? Error::Kind::invalid_input : Error::Kind::not_finite,
       entry_name(rows, first + row, column, entry),
       entry < 0 ? ", and a distance cannot be negative"
                 : ", and a distance must be finite and at most 1e60");
}

/// Throws on the worst entry of the diagonal, or between a row and its column.
void check_mirror(const Communicator& comm, const Rows& rows, std::int64_t first, int suspect,
                  double allowed) {
  std::vector<double> own(rows.count);
  for (int i = 0; i < rows.count; ++i) own[i] = rows.at(i, suspect);
  const std::vector<double> column = comm.all_gather(own);
  for (int i = 0; i < rows.count; ++i) {
    const double entry = rows.at(i, static_cast<int>(first) + i);
    if (entry > allowed)
      reject(entry_name(rows, first + i, first + i, entry), ", and the diagonal must be zero");
  }
  comm.checkpoint();
  const std::int64_t row = suspect - first;
  for (int j = 0; j < rows.columns && row >= 0 && row < rows.count; ++j) {
    if (std::abs(rows.at(row, j) - column[j]) <= allowed) continue;
    reject("the table is not symmetric: ", entry_name(rows, suspect, j, rows.at(row, j)), ", and ",
           entry_name(rows, j, suspect, column[j]));
  }
}

}  // namespace

Survey survey(const Communicator& comm, const Rows& rows) {
  const std::vector<std::int64_t> offsets = comm.offsets(rows.count);
  const std::int64_t first = offsets[comm.rank()];
  std::vector<double> z(padded(std::max(rows.columns, static_cast<int>(offsets.back()))));
  for (std::size_t k = 0; k < z.size(); ++k) {
    const double draw = 2 * random_uniform(0, 0, k) - 1;
    z[k] = draw + std::copysign(1, draw);
  }
  std::vector<Partial> partials(4 * HostSpace().concurrency());
  guarded_for("farfield::distances::survey", count_of(partials), [&](int part) {
    partials[part] = survey_rows(rows, even_slice(rows.count, part, count_of(partials)), first, z);
  });
  Survey result;
  std::vector<double> difference(z.size());
  comm.collectively([&] {
    for (const Partial& partial : partials) {
      if (partial.bad_row >= 0) reject_bad_entry(rows, partial.bad_row, first);
      result.largest = std::max(result.largest, partial.largest);
      for (std::size_t k = 0; k < z.size(); ++k) difference[k] += partial.difference[k];
    }
    result.largest = comm.reduced(result.largest, MPI_MAX);
    if (result.largest > 0 && result.largest < 1 / largest_distance)
      reject("the largest distance is ", result.largest, ", and must be at least 1e-60");
  });
  if (offsets.back() != rows.columns || rows.columns == 0) {
    result.flaw = text("the table has ", offsets.back(), " rows and ", rows.columns,
                       " columns, and must be square");
    return result;
  }
  comm.reduce(difference, MPI_SUM);
  const auto suspect =
      std::max_element(difference.begin(), difference.end(),
                       [](double a, double b) { return std::abs(a) < std::abs(b); });
  try {
    comm.collectively([&] {
      check_mirror(comm, rows, first, static_cast<int>(suspect - difference.begin()),
                   allowed_difference * result.largest);
    });
  } catch (const Error& error) {
    result.flaw = error.what();
  }
  return result;
}

}  // namespace farfield::distances
