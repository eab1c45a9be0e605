// Tables of numbers in files. A row is a point.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "distributed/communicator.hpp"

namespace farfield::io {

/// Some rows of a table.
struct Table {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// Row after row.
  std::vector<double> values;
  /// One column that a `.npy` file holds as a vector, not as a matrix.
  bool flat = false;
  /// In the whole file. Set by `read_table`.
  std::int64_t total_rows = 0;
};

/// Given the number of rows, says which to keep. An empty one keeps all.
using RowChoice = std::function<Slice(std::int64_t)>;

/// This rank's share of the rows.
RowChoice even_rows(const Communicator& comm);

/// Reads `FILE` or `FILE:COLUMNS`. Every value is finite; an error names the file, row and cause.
/// Of a `.npy` file only the chosen rows are read. Text is scanned whole.
Table read_table(const std::string& argument, const RowChoice& choice = {});

/// The `FILE` of `FILE:COLUMNS`.
std::string file_of(const std::string& argument);

/// Throws what `write_table` would for the path alone, so that it can be known before long work.
void check_table_output(const std::string& path);

/// Writes all ranks' rows, rank after rank, with every digit and in the format of the extension. It
/// replaces the file only once it is whole. Collective.
void write_table(const std::string& path, const Table& table, const Communicator& comm = {});

}  // namespace farfield::io
