// Labels in tables: of classes, and of rows.
#pragma once

#include <optional>

#include "io/table.hpp"

namespace farfield::io {

/// The one selected column, of text or of numbers. It must have `rows` labels, below any header. An
/// empty one stands for a gap. An error names the file, row and cause.
class LabelColumn {
 public:
  LabelColumn(const TableFile& file, std::int64_t rows) : file_(file), rows_(rows) {}

  RowList gaps() const;
  std::vector<std::string> read(const RowFilter& filter) const;

 private:
  /// Gets the row, its label, and the line or 0.
  using Visit = std::function<void(std::int64_t, const std::string&, std::int64_t)>;

  /// Returns any doubt, for a warning.
  std::string scan_text(const Visit& visit) const;
  void scan_array(const Visit& visit) const;

  const TableFile& file_;
  std::int64_t rows_;
};

/// Those of a text table that has a column of them.
std::optional<std::vector<std::string>> read_row_labels(const TableFile& file,
                                                        const RowFilter& filter);

/// Turns the cells of a text file into labels. These, unlike numbers, depend on its code page. So
/// if that was assumed, the first label that it matters to is a warning, and an error if it cannot
/// be right.
class LabelCells {
 public:
  explicit LabelCells(const TableFile& file) : file_(file) {}

  std::string read(std::string_view cell, std::int64_t line);

 private:
  const TableFile& file_;
  bool has_warned_ = false;
};

}  // namespace farfield::io
