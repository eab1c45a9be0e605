#include "io/formats/ply_header.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

NumberType ply_type(std::string_view name, bool swapped, std::int64_t line) {
  struct Known {
    const char* names;
    char kind;
    std::size_t size;
  };
  for (const Known& known :
       {Known{"char int8", 'i', 1}, Known{"uchar uint8", 'u', 1}, Known{"short int16", 'i', 2},
        Known{"ushort uint16", 'u', 2}, Known{"int int32", 'i', 4}, Known{"uint uint32", 'u', 4},
        Known{"int64", 'i', 8}, Known{"uint64", 'u', 8}, Known{"float float32", 'f', 4},
        Known{"double float64", 'f', 8}}) {
    if (!is_among(name, known.names)) continue;
    if (const auto type = NumberType::of(known.kind, known.size, swapped)) return *type;
  }
  reject("line ", line, ": PLY has no type ", quote(name));
}

/// From `property TYPE NAME` or `property list LENGTH_TYPE TYPE NAME`.
PlyProperty ply_property(const Cells& words, bool swapped, std::int64_t line) {
  const bool is_list = words.size() > 1 && words[1] == "list";
  if (words.size() != (is_list ? 5 : 3))
    reject("line ", line, ": a property needs a type and a name");
  PlyProperty property{std::string(words.back()), ply_type(words[words.size() - 2], swapped, line),
                       std::nullopt};
  if (is_list) property.length_type = ply_type(words[2], swapped, line);
  return property;
}

void require_vertices(const std::vector<PlyElement>& elements) {
  const auto count = std::count_if(elements.begin(), elements.end(),
                                   [](const PlyElement& element) { return element.is_vertex(); });
  if (count != 1) reject("its PLY header declares the element 'vertex' ", count, " times");
  for (const PlyElement& element : elements) {
    if (element.is_vertex() && element.scalar_names().empty())
      reject("its PLY header gives the vertices no coordinates");
  }
}

}  // namespace

bool PlyElement::has_lists() const { return scalar_names().size() < properties.size(); }

std::vector<std::string> PlyElement::scalar_names() const {
  std::vector<std::string> names;
  for (const PlyProperty& property : properties) {
    if (!property.length_type) names.push_back(property.name);
  }
  return names;
}

std::optional<PlyHeader> read_ply_header(std::string_view bytes) {
  PlyHeader header{false, {}, Lines(bytes)};
  Lines& lines = header.lines;
  if (!lines.next_filled() || lower_case(trimmed(lines.line())) != "ply") return std::nullopt;
  // A table may have one column of that name.
  if (Lines second = lines; !second.next_filled() ||
                            !is_among(first_word(second.line()), "format comment obj_info element"))
    return std::nullopt;
  bool has_format = false;
  bool swapped = false;
  while (lines.next_filled()) {
    const Cells words = words_of(lines.line());
    const std::int64_t line = lines.number();
    if (words[0] == "format") {
      if (words.size() < 2 || !is_among(words[1], "ascii binary_little_endian binary_big_endian"))
        reject("line ", line, ": PLY has no ", quote(lines.line()));
      has_format = true;
      header.is_binary = words[1] != "ascii";
      swapped = header.is_binary && (words[1] == "binary_little_endian") != little_endian;
    } else if (words[0] == "element") {
      if (!has_format) reject("line ", line, ": an element comes before PLY's format line");
      const auto count = words.size() == 3 ? parse_count(words[2]) : std::nullopt;
      if (!count) reject("line ", line, ": an element needs a name and a count");
      header.elements.push_back({std::string(words[1]), *count});
    } else if (words[0] == "property") {
      if (header.elements.empty()) reject("line ", line, ": a property comes before any element");
      header.elements.back().properties.push_back(ply_property(words, swapped, line));
    } else if (words[0] == "end_header") {
      require_vertices(header.elements);
      return header;
    } else if (!header.elements.empty() && !is_among(words[0], "comment obj_info")) {
      // Above the elements, some exporters write remarks without a keyword.
      reject("line ", line, ": ", quote(lines.line()), " does not belong in a PLY header");
    }
  }
  reject("its PLY header has no end_header");
}

}  // namespace farfield::io
