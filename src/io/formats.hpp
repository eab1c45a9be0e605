// What the readers and writers of each format share.
#pragma once

#include <optional>
#include <string_view>

#include "io/files.hpp"
#include "io/table.hpp"

namespace farfield::io {

/// The part of a table's name after the colon: names, 0-based indices and ranges, with commas.
class Selection {
 public:
  Selection() = default;
  explicit Selection(const std::string& list);

  bool takes_all() const { return items_.empty(); }
  bool has_names() const;
  /// The chosen columns of a file with `count` of them. `names` is its header, or empty.
  std::vector<std::int64_t> resolve(std::int64_t count,
                                    const std::vector<std::string>& names) const;

 private:
  std::vector<std::string> items_;
};

/// With its dot, in lower case.
std::string extension_of(const std::string& path);

using TableParser =
    std::function<void(const std::shared_ptr<FileContents>& file, const Selection&, bool is_npy)>;

/// Opens `FILE` or `FILE:COLUMNS` for `parse`, and adds the file's name to its errors.
void open_table(const std::string& argument, const TableParser& parse);

Table parse_text(std::string_view bytes, const Selection& selection, const RowChoice& choice);
Table parse_npy(std::string_view bytes, const Selection& selection, const RowChoice& choice);

/// The array in a `.npy` file.
struct NpyArray {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// It has one axis.
  bool flat = false;
  bool by_column = false;
  /// NumPy's letter for the type, and its bytes.
  char kind = 'f';
  std::size_t size = 8;
  bool swapped = false;
  double (*converter)(const char*) = nullptr;
  std::string_view data;

  double at(std::int64_t row, std::int64_t column) const;
};

/// Throws unless the file holds what its header claims.
NpyArray describe_npy(std::string_view bytes);

/// A file of the path's format is its header, and then the bytes of its rows.
std::string table_header(const std::string& path, const Table& table, std::int64_t total_rows);
std::string table_bytes(const std::string& path, const Table& table);
/// Of a text format.
char delimiter_of(const std::string& path);

std::string format_text(const Table& table, char delimiter);
std::string npy_header(const Table& table, std::int64_t total_rows);

constexpr std::string_view npy_magic = "\x93NUMPY";

}  // namespace farfield::io
