// Results that come a few columns at a time, and may be larger than memory.
#pragma once

#include <cstdio>
#include <optional>

#include "geometry/point_list.hpp"
#include "io/table.hpp"

namespace farfield::io {

/// This rank's rows of a table. A large one waits in a nameless file beside its destination.
class ColumnStore {
 public:
  /// Throws at once unless the disk has room for it, and for the file that it will make.
  /// Collective.
  ColumnStore(std::string destination, int rows, std::int64_t columns, const Communicator& comm);

  /// How many columns to append at a time, the same on all ranks.
  int run() const { return run_; }
  /// The next columns, row after row.
  void append(std::vector<double> rows, int columns);

  /// Writes the destination: a table as `write_table` does, or VTK with the points and with columns
  /// named `name`_0, `name`_1 and so on. Collective.
  void write(PointList points, const std::string& name);

 private:
  struct Chunk {
    int columns;
    /// In the file, in values.
    std::int64_t offset;
    std::vector<double> values;
  };

  std::vector<double> read(const Chunk& chunk, Slice rows) const;
  Table band(Slice rows) const;
  void write_in_bands() const;

  std::string destination_;
  int rows_;
  std::int64_t columns_;
  Communicator comm_;
  int run_;
  bool is_large_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::vector<Chunk> chunks_;
  std::int64_t stored_ = 0;
};

/// Throws what `ColumnStore::write` would for the path, and for points in that many dimensions.
void check_column_output(const std::string& path, std::int64_t dimension);

}  // namespace farfield::io
