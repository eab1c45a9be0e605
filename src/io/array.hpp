// Tables in files whose format fixes their layout: the binary ones, and those of formats/.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/communicator.hpp"

namespace farfield::io {

constexpr bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

/// How a real number is stored.
struct NumberType {
  /// NumPy's letter for it: f, i, u or b.
  char kind = 'f';
  std::size_t size = 8;
  bool swapped = false;
  double (*converter)(const char*) = nullptr;

  /// Empty if this machine has no such type.
  static std::optional<NumberType> of(char kind, std::size_t size, bool swapped);
  double read(const char* bytes) const;
};

/// Numbers of one type, side by side in memory.
struct RawArray {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  bool by_column = false;
  NumberType type;
  std::string_view data;

  double at(std::int64_t row, std::int64_t column) const {
    return type.read(data.data() +
                     (by_column ? column * rows + row : row * columns + column) * type.size);
  }
};

/// Its file has been found to hold all that it claims. It must not outlive the file's bytes.
struct Array {
  Array() = default;
  Array(const RawArray& numbers, bool has_one_axis);

  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// It has one axis.
  bool flat = false;
  /// Of the columns, or empty.
  std::vector<std::string> names;
  /// Some rows of the chosen columns, row after row. Throws on a column that has no real numbers.
  std::function<void(Slice rows, const std::vector<std::int64_t>& chosen, double* values)> read;
  /// All rows of a column, if it holds text. May be null.
  std::function<std::optional<std::vector<std::string>>(std::int64_t column)> texts;
  /// Where the numbers lie so in the file.
  std::optional<RawArray> raw;
  /// No value has more digits than a float.
  bool fits_floats = false;
  /// The columns that are read if none are chosen. If it is empty, all are.
  std::vector<std::int64_t> coordinates;
  /// Names a cell for a message, with its line. May be null.
  std::function<std::string(std::int64_t row, std::int64_t column)> place;
  /// For a warning, if a part of the file is left out or may mean something else.
  std::string doubt;
  /// Numbers that this format's files often have in place of a missing value.
  std::vector<double> doubtful_values;
};

/// Throws unless `bytes` hold that many items, each of `size` bytes. Returns theirs.
std::string_view claimed_bytes(std::string_view bytes, std::int64_t rows, std::int64_t columns,
                               std::size_t size);

}  // namespace farfield::io
