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

/// Reads the distances among some items, of which a triangle is enough; or with `items`,
/// those from new items to that many others. An error names the file. Collective.
///
/// A whole binary table of `float64`, `float32` or `uint16` is used where it lies in the file.
DistanceFile read_distances(const TableFile& file, const Communicator& comm,
                            std::optional<std::int64_t> items = std::nullopt);

/// For `read_distances`.
DistanceFile parse_distance_text(const TableFile& file, const Communicator& comm,
                                 std::optional<std::int64_t> items);

/// Zeros for this rank's share of a table, after a check of the memory.
DistanceFile allocate_distances(distances::Storage storage, std::int64_t rows, std::int64_t columns,
                                const Communicator& comm);

}  // namespace farfield::io
