// Writes tables, in the format of their extension. A file is replaced only once it is whole. Each
// rank's rows follow those of the ranks before it. All that takes a communicator is collective.
#pragma once

#include "io/names.hpp"
#include "io/table.hpp"

namespace farfield::io {

/// Throws what a writer would for the name alone, so that it can be known before long work.
void check_table_output(const std::string& name);
/// The same for these classes as labels.
void check_label_output(const std::string& name, const std::vector<std::string>& classes);

/// For a table that comes in parts. Within `collectively`.
class TableWriter {
 public:
  /// `flat` writes one column as a vector.
  TableWriter(const std::string& name, std::int64_t total_rows, std::int64_t columns, bool flat,
              const Communicator& comm);

  /// With every digit.
  void append(const Table& rows);
  /// As the file is to have them, before any gzip.
  void append_bytes(std::string_view bytes);
  void commit();

 private:
  TableName name_;
  Format format_;
  Communicator comm_;
  OutputFile file_;
};

void write_table(const std::string& name, const Table& table, const Communicator& comm = {});

/// Text gets the labels in an unnamed first column, and a header that numbers the others from
/// `column_name`1 on. A spreadsheet takes no label for a formula.
void write_labelled_table(const std::string& name, const Table& table,
                          const std::vector<std::string>& labels, const std::string& column_name,
                          const Communicator& comm);

/// One column of them. In a binary format they must be numbers.
void write_labels(const std::string& name, const std::vector<const char*>& labels,
                  const Communicator& comm);

}  // namespace farfield::io
