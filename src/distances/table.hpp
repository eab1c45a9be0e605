// Tables of distances, kept in the type that they were stored in.
#pragma once

#include <string>

#include "base/communicator.hpp"
#include "geometry/point_list.hpp"

namespace farfield::distances {

/// Two entries for one pair may differ by this share of the largest entry, since programs that
/// compute both halves of a table round them differently.
constexpr double allowed_difference = 1e-5;

enum class Storage { float64, float32, uint16 };

/// This rank's rows, one after another.
struct Rows {
  Storage storage = Storage::float64;
  const void* data = nullptr;
  int count = 0;
  int columns = 0;
  /// They are the columns of the user's table, and messages name them so.
  bool is_transposed = false;

  /// Calls `use` with a typed pointer to a row.
  template <class Use>
  auto with_row(std::int64_t row, const Use& use) const {
    const std::int64_t start = row * columns;
    if (storage == Storage::float32) return use(static_cast<const float*>(data) + start);
    if (storage == Storage::uint16) return use(static_cast<const std::uint16_t*>(data) + start);
    return use(static_cast<const double*>(data) + start);
  }
  double at(std::int64_t row, int column) const {
    return with_row(row, [&](const auto* entries) { return static_cast<double>(entries[column]); });
  }
};

struct Survey {
  double largest = 0;
  /// Why it is no square, symmetric table with a zero diagonal; or empty.
  std::string flaw;
};

/// In one pass. Throws on an entry that is negative or not finite, and names it. Collective.
Survey survey(const Communicator& comm, const Rows& rows);

/// Whether products have the rounding of floats: by the table's type, or for speed where it is
/// large and has no more digits than that.
bool rounds_to_floats(const Rows& rows);

/// The rows' squares times a block, which has a row for each column. `sums` is zero at first, and
/// gets a row for each row.
void multiply_squares(const Rows& rows, double largest, PointList block, double* sums);

}  // namespace farfield::distances
