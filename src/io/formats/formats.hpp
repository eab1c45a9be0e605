// The formats of scanners, meshes, molecules, geostatistics and dislocation dynamics.
//
// Each reader gives nothing for a file that is not in its format, and throws on one that is in its
// format and is damaged. An extension alone never decides, since a plain table may have any name.
#pragma once

#include "io/array.hpp"
#include "io/selection.hpp"

namespace farfield::io {

/// A text file, and what its name says.
struct NamedText {
  std::string_view text;
  /// With its dot, in lower case, and before any `.gz`.
  std::string extension;
  const Selection& selection;
};

/// The vertices of a binary PLY file, which cannot be decoded as text.
std::optional<Array> describe_binary_ply(std::string_view bytes);

std::optional<Array> describe_text_ply(const NamedText& file);
std::optional<Array> describe_obj(const NamedText& file);
std::optional<Array> describe_pts(const NamedText& file);
std::optional<Array> describe_xyz(const NamedText& file);
std::optional<Array> describe_pqr(const NamedText& file);
std::optional<Array> describe_gslib(const NamedText& file);
/// A row for each segment: x1,y1,z1,x2,y2,z2,bx,by,bz.
std::optional<Array> describe_paradis(const NamedText& file);

/// Tries each of the text formats.
inline std::optional<Array> describe_text_format(const NamedText& file) {
  for (const auto describe : {describe_text_ply, describe_paradis, describe_obj, describe_pts,
                              describe_xyz, describe_pqr, describe_gslib}) {
    if (auto array = describe(file)) return array;
  }
  return std::nullopt;
}

}  // namespace farfield::io
