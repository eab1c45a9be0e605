// Tables of numbers in files. A row is a point.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/table_file.hpp"

namespace farfield::io {

/// Some rows of a table.
struct Table {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// Row after row.
  std::vector<double> values;
  /// One column that a binary file holds as a vector, not as a matrix.
  bool flat = false;
  /// In the whole file, but for those dropped. Set by `read_table`.
  std::int64_t total_rows = 0;
};

/// Rising indices of a file's rows.
using RowList = std::vector<std::int64_t>;

/// Given the number of rows, says which to keep. An empty one keeps all.
using RowChoice = std::function<Slice(std::int64_t)>;

/// This rank's share of the rows.
RowChoice even_rows(const Communicator& comm);

/// Which rows of a file are read: `kept`, counted among those that are not dropped.
class RowFilter {
 public:
  RowFilter(RowList dropped, Slice kept);

  bool drops(std::int64_t row) const;
  bool keeps(std::int64_t row) const { return span.begin <= row && row < span.end && !drops(row); }

  /// Of the file's rows.
  Slice span;

 private:
  RowList dropped_;
};

/// Every value is finite; an error names the file, row and cause. Of a binary file only the chosen
/// rows are read. Text is scanned whole.
Table read_table(const TableFile& file, const RowChoice& choice = {}, const RowList& dropped = {});

struct Gaps {
  /// Of the whole file.
  std::int64_t total_rows = 0;
  /// Those with an empty cell, NaN or a word for a missing value in a selected column.
  RowList rows;
};

Gaps find_gaps(const TableFile& file);

}  // namespace farfield::io
