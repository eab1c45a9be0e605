// Tables of numbers in files. A row is a point.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace farfield::io {

struct Table {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// Row after row.
  std::vector<double> values;
  /// One column that a `.npy` file holds as a vector, not as a matrix.
  bool flat = false;
};

/// Reads `FILE` or `FILE:COLUMNS`. Every value is finite; an error names the file, row and cause.
Table read_table(const std::string& argument);

/// Throws what `write_table` would for the path alone, so that it can be known before long work.
void check_table_output(const std::string& path);

/// Writes every digit, in the format of the extension, and replaces the file only once it is whole.
void write_table(const std::string& path, const Table& table);

}  // namespace farfield::io
