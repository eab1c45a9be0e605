// The vertices of a PLY file. Each scalar property is a column. Lists and the other elements are
// only checked to be there.
#include <memory>

#include "base/fail.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/line_table.hpp"
#include "io/formats/ply_header.hpp"

namespace farfield::io {
namespace {

[[noreturn]] void reject_short_ply(const PlyElement& element, std::int64_t held) {
  reject("its PLY header claims ", element.count, " of the element ", quote(element.name),
         ", and it holds ", held);
}

/// Cuts one item off the front of `data`, and notes where its scalars are. False if the data end
/// within it.
bool take_ply_item(const PlyElement& element, std::string_view& data,
                   std::vector<const char*>& scalars) {
  scalars.clear();
  for (const PlyProperty& property : element.properties) {
    double length = 1;
    if (property.length_type) {
      if (data.size() < property.length_type->size) return false;
      length = property.length_type->read(data.data());
      data.remove_prefix(property.length_type->size);
    } else {
      scalars.push_back(data.data());
    }
    const std::size_t room = data.size() / property.type.size;
    if (!(length >= 0 && length <= static_cast<double>(room))) return false;
    data.remove_prefix(static_cast<std::size_t>(length) * property.type.size);
  }
  return true;
}

/// All items of one element in a binary file.
struct PlyItems {
  /// Cuts them off the front of `rest`.
  PlyItems(PlyElement declared, std::string_view& rest) : element(std::move(declared)), data(rest) {
    if (element.has_lists()) {
      std::vector<const char*> scalars;
      for (std::int64_t item = 0; item < element.count; ++item) {
        if (element.is_vertex()) starts.push_back(rest.data() - data.data());
        if (!take_ply_item(element, rest, scalars)) reject_short_ply(element, item);
      }
      return;
    }
    for (const PlyProperty& property : element.properties) stride += property.type.size;
    const auto held = stride == 0 ? element.count : static_cast<std::int64_t>(rest.size() / stride);
    if (held < element.count) reject_short_ply(element, held);
    rest.remove_prefix(element.count * stride);
  }

  void read(Slice rows, const std::vector<std::int64_t>& chosen, double* values) const {
    std::vector<NumberType> types;
    for (const PlyProperty& property : element.properties) {
      if (!property.length_type) types.push_back(property.type);
    }
    std::vector<const char*> scalars;
    for (std::int64_t row = rows.begin; row < rows.end; ++row) {
      std::string_view item = data.substr(starts.empty() ? row * stride : starts[row]);
      take_ply_item(element, item, scalars);
      for (const std::int64_t column : chosen) *values++ = types[column].read(scalars[column]);
    }
  }

  PlyElement element;
  std::string_view data;
  /// Without lists, all items have this size. With lists, the start of each vertex is kept.
  std::size_t stride = 0;
  std::vector<std::size_t> starts;
};

/// The data start after the header's last line, which ends as its first line does. So a first byte
/// of data that equals LF is not mistaken for the rest of a CR LF.
std::string_view binary_ply_data(std::string_view bytes, const Lines& last) {
  const std::size_t end = last.line().data() + last.line().size() - bytes.data();
  const bool ends_in_cr = starts_with(bytes, "ply\r") && !starts_with(bytes, "ply\r\n");
  return ends_in_cr && end < bytes.size() ? bytes.substr(end + 1) : last.rest();
}

/// Keeps the words of a vertex's line that are scalars.
void drop_ply_lists(const PlyElement& vertex, Cells& words) {
  std::size_t at = 0;
  for (const PlyProperty& property : vertex.properties) {
    if (!property.length_type) {
      ++at;
      continue;
    }
    const auto length = at < words.size() ? parse_count(words[at]) : std::nullopt;
    if (!length || static_cast<std::size_t>(*length) >= words.size() - at)
      reject("the list ", quote(property.name), " is missing or cut short");
    const auto list = words.begin() + static_cast<std::ptrdiff_t>(at);
    words.erase(list, list + *length + 1);
  }
}

}  // namespace

std::optional<Array> describe_binary_ply(std::string_view bytes) {
  if (!starts_with(bytes, "ply") && !starts_with(bytes, "PLY")) return std::nullopt;
  const auto header = read_ply_header(bytes);
  if (!header || !header->is_binary) return std::nullopt;
  std::string_view rest = binary_ply_data(bytes, header->lines);
  Array array;
  for (const PlyElement& element : header->elements) {
    const auto items = std::make_shared<const PlyItems>(element, rest);
    if (!element.is_vertex()) continue;
    array.rows = element.count;
    array.names = element.scalar_names();
    array.read = [items](Slice rows, const std::vector<std::int64_t>& chosen, double* values) {
      items->read(rows, chosen, values);
    };
  }
  // A transfer as text adds bytes within the data, which shifts all the numbers after them.
  if (rest.find_first_not_of(std::string_view("\r\n\0", 3)) != std::string_view::npos)
    reject("it has ", rest.size(), " bytes more than its PLY header declares");
  array.columns = static_cast<std::int64_t>(array.names.size());
  array.coordinates = coordinate_columns(array.names);
  return array;
}

std::optional<Array> describe_text_ply(const NamedText& file) {
  const auto header = read_ply_header(file.text);
  if (!header) return std::nullopt;
  if (header->is_binary) reject("it is binary PLY that has been changed or saved as text");
  Lines lines = header->lines;
  std::optional<LineTable> vertices;
  for (const PlyElement& element : header->elements) {
    if (element.is_vertex()) {
      vertices.emplace(file.text, element.scalar_names(), [element](auto line, Cells& words) {
        split_words(line, words);
        drop_ply_lists(element, words);
      });
    }
    for (std::int64_t item = 0; item < element.count && !element.properties.empty(); ++item) {
      if (!lines.next_filled()) reject_short_ply(element, item);
      if (element.is_vertex() && vertices) vertices->add(lines);
    }
  }
  if (lines.next_filled())
    reject("line ", lines.number(), " is past all that its PLY header declares");
  return vertices ? std::optional(std::move(*vertices).into_array()) : std::nullopt;
}

}  // namespace farfield::io
