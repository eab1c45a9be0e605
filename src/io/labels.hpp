// One column of labels in a table.
#pragma once

#include <optional>

#include "io/table.hpp"

namespace farfield::io {

/// Reads `FILE` or `FILE:COLUMN`, of text or of numbers. It must have `rows` labels, below any
/// header. An error names the file, row and cause.
std::vector<std::string> read_labels(const std::string& argument, std::int64_t rows, Slice kept);

/// Those of a text table with `rows` rows whose first column has no name, if it is one.
std::optional<std::vector<std::string>> read_row_labels(const std::string& argument,
                                                        std::int64_t rows, Slice kept);

/// As `write_table`. Text has the labels in an unnamed first column, and a header that numbers the
/// others from `column_name`1 on.
void write_labelled_table(const std::string& path, const Table& table,
                          const std::vector<std::string>& labels, const std::string& column_name,
                          const Communicator& comm);

/// Throws what `write_labels` would for the path and these classes.
void check_label_output(const std::string& path, const std::vector<std::string>& classes);

/// Writes all ranks' labels as `write_table` writes numbers. A spreadsheet takes none for a
/// formula.
void write_labels(const std::string& path, const std::vector<const char*>& labels,
                  const Communicator& comm);

}  // namespace farfield::io
