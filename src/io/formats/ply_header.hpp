// The header of a PLY file, which declares its elements and their properties.
#pragma once

#include "io/array.hpp"
#include "io/lines.hpp"

namespace farfield::io {

struct PlyProperty {
  std::string name;
  NumberType type;
  /// For a list, the type of its length.
  std::optional<NumberType> length_type;
};

struct PlyElement {
  std::string name;
  std::int64_t count = 0;
  std::vector<PlyProperty> properties = {};

  bool is_vertex() const { return name == "vertex"; }
  bool has_lists() const;
  /// Those of the properties that are no lists.
  std::vector<std::string> scalar_names() const;
};

struct PlyHeader {
  bool is_binary = false;
  /// In the order of their data. Exactly one is the vertex, and it has a scalar property.
  std::vector<PlyElement> elements;
  /// At the header's last line.
  Lines lines;
};

/// Nothing if the bytes do not start as a PLY file does. Throws if the header is damaged.
std::optional<PlyHeader> read_ply_header(std::string_view bytes);

}  // namespace farfield::io
