#include "io/npy.hpp"

#include <algorithm>
#include <memory>

#include "base/fail.hpp"
#include "io/cells.hpp"
#include "io/encoding.hpp"
#include "io/numbers.hpp"
#include "io/python_literal.hpp"

namespace farfield::io {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";
/// Of a header, and of an item. NumPy's own are far smaller.
constexpr std::int64_t most_npy_bytes = 1 << 24;

/// A value within an item of the array.
struct NpyField {
  std::string code;
  char kind = 0;
  std::size_t size = 0;
  bool swapped = false;
  /// Of a real number, or of each half of a complex one.
  std::optional<NumberType> type = std::nullopt;
  std::size_t offset = 0;

  std::string text_at(const char* item) const {
    std::string_view bytes(item + offset, size);
    const std::size_t letter = kind == 'U' ? 4 : 1;
    bytes = bytes.substr(0, (bytes.find_last_not_of('\0') + letter) / letter * letter);
    if (kind == 'S') return std::string(DecodedText(bytes, "", {}).utf8());
    const std::string mark(swapped == little_endian ? "\0\0\xFE\xFF" : "\xFF\xFE\0\0", 4);
    return std::string(DecodedText(mark + std::string(bytes), "", {}).utf8());
  }
};

/// From a code such as <f8.
NpyField field_of(const std::string& code) {
  if (code.find('O') == 1) reject("its type is Python objects; save an array of numbers");
  const auto count =
      code.size() < 3 ? std::nullopt : parse_integer(code.substr(2, code.find('[', 2) - 2));
  if (!count || *count < 0 || *count > most_npy_bytes)
    reject("its type, ", quote(code), ", is unknown");
  NpyField field{code, code[1], static_cast<std::size_t>(*count * (code[1] == 'U' ? 4 : 1)),
                 code[0] == (little_endian ? '>' : '<')};
  field.type = field.kind == 'c' ? NumberType::of('f', field.size / 2, field.swapped)
                                 : NumberType::of(field.kind, field.size, field.swapped);
  return field;
}

std::vector<std::int64_t> extents_of(const Literal& tuple) {
  if (!tuple.is_sequence) reject("its header has no shape");
  std::vector<std::int64_t> shape;
  for (const Literal& item : tuple.items) {
    const auto extent = parse_integer(item.text.substr(0, item.text.find('L')));  // Python 2's 3L
    if (!extent || *extent < 0) reject("its header has a damaged shape");
    shape.push_back(*extent);
  }
  return shape;
}

/// An array that is not of real numbers alone.
struct NpyItems {
  /// One for each column of a structured array, and else one for all.
  std::vector<NpyField> fields;
  std::vector<std::string> names;
  std::size_t size = 0;
  std::int64_t row_step = 1;
  std::int64_t column_step = 0;
  std::string_view data;

  /// Each is (name, code), or (name, code, shape) for several values.
  void add_fields(const Literal& list) {
    for (const Literal& entry : list.items) {
      if (entry.items.size() < 2 || entry.items[1].is_sequence)
        reject("its type has fields within fields");
      const auto shape =
          entry.items.size() > 2 ? extents_of(entry.items[2]) : std::vector<std::int64_t>();
      if (shape.size() > 1) reject("its field ", quote(entry.items[0].text), " has several axes");
      NpyField field = field_of(entry.items[1].text);
      for (std::int64_t k = 0; k < (shape.empty() ? 1 : shape[0]); ++k, size += field.size) {
        if (size > most_npy_bytes || k > 1 << 16 || fields.size() > 1 << 16)
          reject("its items have too many fields");
        if (field.kind == 'V') continue;  // padding
        field.offset = size;
        fields.push_back(field);
        names.push_back(entry.items[0].text + (shape.empty() ? "" : text("_", k)));
      }
    }
    if (fields.empty()) reject("it has no columns");
  }

  const NpyField& field(std::int64_t column) const { return fields[names.empty() ? 0 : column]; }
  const char* item(std::int64_t row, std::int64_t column) const {
    return data.data() + (row * row_step + column * column_step) * size;
  }

  double number(std::int64_t row, std::int64_t column) const {
    const NpyField& own = field(column);
    if (!own.type) {
      reject(names.empty() ? "its type" : "the type of column " + quote(names[column]), ", ",
             quote(own.code), ", is no number");
    }
    const char* bytes = item(row, column) + own.offset;
    if (own.kind == 'c' && own.type->read(bytes + own.type->size) != 0)
      reject("row ", row, ", column ", column, " has an imaginary part");
    return own.type->read(bytes);
  }
};

Array array_of(const std::shared_ptr<const NpyItems>& items, std::int64_t rows) {
  Array array;
  array.rows = rows;
  array.names = items->names;
  array.read = [items](Slice wanted, const std::vector<std::int64_t>& chosen, double* values) {
    for (std::int64_t row = wanted.begin; row < wanted.end; ++row) {
      for (const std::int64_t column : chosen) *values++ = items->number(row, column);
    }
  };
  array.texts = [items, rows](std::int64_t column) {
    const NpyField& field = items->field(column);
    std::optional<std::vector<std::string>> texts;
    if (field.kind == 'U' || field.kind == 'S') texts.emplace();
    for (std::int64_t row = 0; texts && row < rows; ++row)
      texts->push_back(field.text_at(items->item(row, column)));
    return texts;
  };
  return array;
}

/// Cuts the header off the front of `bytes`.
Literal take_header(std::string_view& bytes) {
  if (!is_npy(bytes)) reject("it is not a .npy file");
  if (bytes.size() < 12) reject("it is cut short in its header");
  const int version = static_cast<unsigned char>(bytes[6]);
  if (version < 1 || version > 3) reject("its .npy version, ", version, ", is unknown");
  const std::size_t start = version == 1 ? 10 : 12;
  std::size_t length = 0;
  for (std::size_t k = start - 1; k >= 8; --k)
    length = length << 8 | static_cast<unsigned char>(bytes[k]);
  if (start + length > bytes.size()) reject("it is cut short in its header");
  const std::string_view header = bytes.substr(start, length);
  if (length > most_npy_bytes || header.find('\0') != std::string_view::npos)
    reject("its header is damaged");
  bytes.remove_prefix(start + length);
  return parse_literal(DecodedText(header, version < 3 ? "ISO-8859-1" : "UTF-8", {}).utf8());
}

}  // namespace

bool is_npy(std::string_view bytes) { return bytes.substr(0, npy_magic.size()) == npy_magic; }

Array describe_npy(std::string_view bytes) {
  const Literal header = take_header(bytes);
  const Literal& type = header["descr"];
  const bool by_column = header["fortran_order"].text == "True";
  const std::vector<std::int64_t> shape = extents_of(header["shape"]);
  if (shape.empty() || shape.size() > (type.is_sequence ? 1 : 2)) {
    reject("it has ", shape.size(), " axes, and a table ",
           type.is_sequence ? "with fields has 1" : "has 1 or 2");
  }
  const std::int64_t rows = shape[0];
  const std::int64_t columns = shape.size() == 1 ? 1 : shape[1];
  const auto items = std::make_shared<NpyItems>();
  if (type.is_sequence) {
    items->add_fields(type);
  } else {
    items->fields = {field_of(type.text)};
    items->size = items->fields[0].size;
    items->row_step = by_column ? 1 : columns;
    items->column_step = by_column ? rows : 1;
  }
  items->data = claimed_bytes(bytes, rows, columns, items->size);
  if (const NpyField& field = items->fields[0];
      !type.is_sequence && field.type && field.kind != 'c')
    return {{rows, columns, by_column, *field.type, items->data}, shape.size() == 1};
  Array array = array_of(items, rows);
  array.columns = type.is_sequence ? static_cast<std::int64_t>(items->fields.size()) : columns;
  array.flat = shape.size() == 1 && array.columns == 1;
  return array;
}

std::string npy_header(std::int64_t rows, std::int64_t columns, bool flat) {
  std::string header =
      text("{'descr': '", little_endian ? '<' : '>', "f8', 'fortran_order': False, 'shape': (",
           rows, ",", flat ? "" : text(" ", columns), "), }");
  // The data start at a multiple of 64.
  header.resize((header.size() + 11 + 63) / 64 * 64 - 11, ' ');
  header += '\n';
  std::string result(npy_magic);
  result += {1, 0, static_cast<char>(header.size()), 0};
  return result + header;
}

}  // namespace farfield::io
