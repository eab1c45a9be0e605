// The vertices of a Wavefront OBJ file: its lines `v x y z`, which may end in a weight or a colour.
#include <algorithm>

#include "base/fail.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/line_table.hpp"

namespace farfield::io {
namespace {

/// The keyword and three coordinates.
constexpr std::size_t obj_vertex_words = 4;

bool is_obj_keyword(std::string_view word) {
  return is_among(
      word,
      "v f vn vt vp p l o g s mg usemtl mtllib usemap maplib cstype deg bmat step curv "
      "curv2 surf parm trim hole scrv sp end con bevel c_interp d_interp lod shadow_obj "
      "trace_obj ctech stech call csh");
}

/// Passes over the lines that continue this statement after a backslash, too.
bool next_obj_statement(Lines& lines) {
  while (!lines.line().empty() && lines.line().back() == '\\' && lines.next()) {
  }
  return lines.next_filled();
}

void split_obj_statement(std::string_view line, Cells& words) {
  split_words(line.substr(0, line.find('#')), words);
}

/// Whether each corner, such as 3 or 3/1/2, is one of the vertices so far.
bool is_obj_face(const Cells& words, std::int64_t vertices) {
  const auto is_corner = [&](std::string_view corner) {
    if (starts_with(corner, "-")) corner.remove_prefix(1);
    const std::int64_t index = parse_count(corner.substr(0, corner.find('/'))).value_or(0);
    return index > 0 && index <= vertices;
  };
  return words.size() > 3 && vertices >= 3 && words[0] == "f" &&
         std::all_of(words.begin() + 1, words.end(), is_corner);
}

/// The file must have only keywords up to a face, a normal or a material, which a table with rows
/// labelled `v` or `g` has not. Under the name .obj, either half of that is enough.
bool is_obj(const NamedText& file) {
  const bool is_named = file.extension == ".obj";
  bool has_only_keywords = true;
  std::int64_t vertices = 0;
  Cells words;
  for (Lines lines(file.text); next_obj_statement(lines);) {
    const std::string_view keyword = first_word(lines.line());
    has_only_keywords = has_only_keywords && is_obj_keyword(keyword);
    if (!has_only_keywords && !is_named) return false;
    split_obj_statement(lines.line(), words);
    vertices += int{keyword == "v" && words.size() >= obj_vertex_words};
    if ((is_named && has_only_keywords && vertices > 0) || is_among(keyword, "mtllib usemtl") ||
        (vertices > 0 && is_among(keyword, "vn vt")) || is_obj_face(words, vertices))
      return true;
  }
  return false;
}

/// The first vertex decides whether there is a weight or a colour. Another one may lack them.
LineTable obj_table(std::string_view text, std::string_view first_vertex) {
  Cells first;
  split_obj_statement(first_vertex, first);
  const std::size_t width = std::max(first.size(), obj_vertex_words);
  const char* names =
      width == obj_vertex_words + 1 ? "keyword x y z w" : "keyword x y z red green blue alpha";
  return {text, column_names(names, width), [width](std::string_view line, Cells& words) {
            split_obj_statement(line, words);
            if (words.size() < obj_vertex_words) reject("a vertex needs three coordinates");
            words.resize(width);
          }};
}

}  // namespace

std::optional<Array> describe_obj(const NamedText& file) {
  if (!is_obj(file)) return std::nullopt;
  LineTable table = obj_table(file.text, "");
  std::string doubt;
  for (Lines lines(file.text); next_obj_statement(lines);) {
    const std::string_view keyword = first_word(lines.line());
    if (keyword == "v") {
      if (table.rows() == 0) table = obj_table(file.text, lines.line());
      table.add(lines);
    } else if (doubt.empty() && !is_obj_keyword(keyword)) {
      doubt =
          text("line ", lines.number(), " is left out, since OBJ has no keyword ", quote(keyword));
    }
  }
  Array array = std::move(table).into_array();
  array.doubt = doubt;
  return array;
}

}  // namespace farfield::io
