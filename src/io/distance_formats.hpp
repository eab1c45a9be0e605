// The readers behind `read_distances`, one for each layout of text.
#pragma once

#include "io/distances.hpp"
#include "io/records.hpp"

namespace farfield::io {

/// A whole table or a triangle, with or without labels and a header.
DistanceFile parse_distance_text(const TableFile& file, const Communicator& comm,
                                 std::optional<std::int64_t> items);

/// Nothing unless the whole file is in one of PHYLIP's layouts. If only its start is, `flaw` says
/// what is wrong with the rest.
std::optional<DistanceFile> parse_phylip(const TableFile& file, const Communicator& comm,
                                         std::optional<std::int64_t> items, std::string& flaw);

/// Nothing unless the first rows are those of a list of pairs.
std::optional<DistanceFile> parse_pairs(const TableFile& file, const Communicator& comm,
                                        const std::optional<MapItems>& map);

/// For a table whose shape is wrong: throws if the cause is a row of units, totals or notes, or a
/// column of totals. `rows` is at the first row below the header.
void reject_stray_row(Records rows, const std::vector<std::string>& header, bool has_labels);

/// Zeros for this rank's share of a table, after a check of the memory.
DistanceFile allocate_distances(distances::Storage storage, std::int64_t rows, std::int64_t columns,
                                const Communicator& comm);

/// Some rows of a table of doubles that is being filled. Rows are counted in the whole table.
struct OwnDistances {
  OwnDistances(double* first, Slice held, std::int64_t length)
      : entries(first), rows(held), columns(length) {}
  /// This rank's rows of what `allocate_distances` gave.
  OwnDistances(const DistanceFile& file, const Communicator& comm)
      : OwnDistances(static_cast<double*>(const_cast<void*>(file.memory.get())),
                     even_slice(file.total_rows, comm.rank(), comm.size()), file.rows.columns) {}

  bool has(std::int64_t row) const { return rows.begin <= row && row < rows.end; }
  double& at(std::int64_t row, std::int64_t column) const {
    return entries[(row - rows.begin) * columns + column];
  }
  /// Does nothing for another rank's row.
  void put(std::int64_t row, std::int64_t column, double entry) const {
    if (has(row)) at(row, column) = entry;
  }

  double* entries;
  Slice rows;
  std::int64_t columns;
};

}  // namespace farfield::io
