// NumPy's format: a magic string, a version, a Python dictionary that describes the array, the
// data.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/formats.hpp"
#include "io/numbers.hpp"
#include "support/fail.hpp"
#include "support/machine.hpp"

namespace farfield::io {
namespace {

constexpr bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

using Converter = double (*)(const char*);

template <class Value>
double convert(const char* bytes) {
  Value value{};
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<double>(value);
}

double convert_half(const char* bytes) {
  const auto bits = static_cast<int>(convert<std::uint16_t>(bytes));
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  const double size =
      exponent == 31 ? (fraction == 0 ? HUGE_VAL : NAN)
                     : std::ldexp(fraction + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
  return bits >> 15 != 0 ? -size : size;
}

void set_type(NpyArray& array, std::string_view name) {
  const std::pair<std::string_view, Converter> known[] = {
      {"f8", convert<double>},        {"f4", convert<float>},
      {"f2", convert_half},           {"i8", convert<std::int64_t>},
      {"i4", convert<std::int32_t>},  {"i2", convert<std::int16_t>},
      {"i1", convert<std::int8_t>},   {"u8", convert<std::uint64_t>},
      {"u4", convert<std::uint32_t>}, {"u2", convert<std::uint16_t>},
      {"u1", convert<std::uint8_t>},  {"b1", convert<std::uint8_t>}};
  for (const auto& [code, converter] : known) {
    if (name.size() == 3 && name.substr(1) == code) {
      array.converter = converter;
      array.kind = code[0];
      array.size = code[1] - '0';
      array.swapped = name[0] == (little_endian ? '>' : '<');
      return;
    }
  }
  reject("its type is not a real number of at most 8 bytes");
}

/// What follows the key and its colon in the header.
std::string_view entry(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) reject("its header has no '", key, "'");
  return trimmed(header.substr(colon + 1));
}

std::vector<std::int64_t> shape_in(std::string_view header) {
  const std::string_view tuple = entry(header, "shape");
  const std::size_t close = tuple.find(')');
  if (close == std::string_view::npos || tuple[0] != '(') reject("its header has no shape");
  std::vector<std::int64_t> shape;
  for (const std::string_view part : split(tuple.substr(1, close - 1), ',')) {
    if (part.empty()) continue;
    const auto extent = parse_integer(part.substr(0, part.find('L')));  // Python 2 wrote 3L
    if (!extent || *extent < 0) reject("its header has a damaged shape");
    shape.push_back(*extent);
  }
  if (shape.empty() || shape.size() > 2) {
    reject("it has ", shape.size(), " axes, and a table has 1 or 2");
  }
  return shape;
}

/// Cuts the header off the front of `bytes`.
std::string_view take_header(std::string_view& bytes) {
  if (bytes.substr(0, npy_magic.size()) != npy_magic) reject("it is not a .npy file");
  if (bytes.size() < 12) reject("it is cut short in its header");
  if (bytes[6] < 1 || bytes[6] > 3) reject("its .npy version, ", int{bytes[6]}, ", is unknown");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  std::size_t length = 0;
  for (std::size_t k = start - 1; k >= 8; --k)
    length = length << 8 | static_cast<unsigned char>(bytes[k]);
  if (start + length > bytes.size()) reject("it is cut short in its header");
  const std::string_view header = bytes.substr(start, length);
  bytes.remove_prefix(start + length);
  return header;
}

}  // namespace

double NpyArray::at(std::int64_t row, std::int64_t column) const {
  const char* bytes =
      data.data() + (by_column ? column * rows + row : row * columns + column) * size;
  if (!swapped) return converter(bytes);
  const std::string reversed(std::reverse_iterator(bytes + size), std::reverse_iterator(bytes));
  return converter(reversed.data());
}

NpyArray describe_npy(std::string_view bytes) {
  const std::string_view header = take_header(bytes);
  const std::string_view description = entry(header, "descr");
  NpyArray array;
  set_type(array, description.empty()
                      ? ""
                      : description.substr(1, description.find(description[0], 1) - 1));
  array.by_column = entry(header, "fortran_order").substr(0, 4) == "True";
  const std::vector<std::int64_t> shape = shape_in(header);
  array.rows = shape[0];
  array.flat = shape.size() == 1;
  array.columns = array.flat ? 1 : shape[1];
  array.data = bytes;
  if (array.columns == 0) reject("it has no columns");
  const auto held = static_cast<std::int64_t>(bytes.size() / array.size);
  if (array.rows > held / array.columns) {
    reject("its header claims ", array.rows, " by ", array.columns, " values, and it holds ", held);
  }
  return array;
}

Table parse_npy(std::string_view bytes, const Selection& selection, const RowChoice& choice) {
  const NpyArray array = describe_npy(bytes);
  const Slice kept = choice ? choice(array.rows) : Slice{0, array.rows};
  require_memory(8.0 * static_cast<double>(kept.size() + 1) * static_cast<double>(array.columns),
                 "its values");

  const std::vector<std::int64_t> columns = selection.resolve(array.columns, {});
  Table table{kept.size(), static_cast<std::int64_t>(columns.size()), {}, array.flat, array.rows};
  table.values.reserve(kept.size() * columns.size());
  for (std::int64_t row = kept.begin; row < kept.end; ++row) {
    for (const std::int64_t column : columns) {
      const double value = array.at(row, column);
      if (!std::isfinite(value)) {
        fail(Error::Kind::not_finite, "row ", row, ", column ", column, ": ", value,
             " is not finite");
      }
      table.values.push_back(value);
    }
  }
  return table;
}

std::string npy_header(const Table& table, std::int64_t total_rows) {
  const bool vector = table.flat && table.columns == 1;
  std::string header =
      text("{'descr': '", little_endian ? '<' : '>', "f8', 'fortran_order': False, 'shape': (",
           total_rows, ",", vector ? "" : text(" ", table.columns), "), }");
  header.resize((header.size() + 11 + 63) / 64 * 64 - 11,
                ' ');  // the data start at a multiple of 64
  header += '\n';
  std::string result(npy_magic);
  result += {1, 0, static_cast<char>(header.size()), 0};
  return result + header;
}

}  // namespace farfield::io
