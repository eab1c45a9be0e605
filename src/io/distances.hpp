// Files of distances, whose rows may have labels.
#pragma once

#include <optional>

#include "distances/table.hpp"
#include "io/table.hpp"

namespace farfield::io {

/// This rank's share of the rows.
struct DistanceFile {
  distances::Rows rows;
  /// What holds them.
  std::shared_ptr<const void> memory;
  std::int64_t total_rows = 0;
  /// Of this rank's rows, and of all columns. Either may be empty.
  std::vector<std::string> labels = {};
  std::vector<std::string> column_names = {};
  bool has_labels = false;
};

/// The items of an earlier map.
struct MapItems {
  std::int64_t count = 0;
  /// Empty if they have none.
  std::vector<std::string> names = {};
};

/// Reads the distances among some items, of which a triangle is enough; or with `map`,
/// those from new items to the map's. An error names the file. Collective.
///
/// A whole binary table of `float64`, `float32` or `uint16` is used where it lies in the file.
DistanceFile read_distances(const TableFile& file, const Communicator& comm,
                            const std::optional<MapItems>& map = std::nullopt);

}  // namespace farfield::io
