// Molecules in the XYZ format: the number of atoms, a comment, and then a line for each atom. In
// extended XYZ, the comment names the columns.
#include <algorithm>

#include "base/fail.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/line_table.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// What follows `Properties=` in the comment, such as species:S:1:pos:R:3.
std::string_view xyz_properties(std::string_view comment) {
  constexpr std::string_view key = "properties=";
  for (std::string_view word : words_of(comment)) {
    if (!starts_with(lower_case(word), key) || word.find(':') == std::string_view::npos) continue;
    word.remove_prefix(key.size());
    return word[0] == '"' ? word.substr(1, word.size() - 2) : word;
  }
  return {};
}

/// A property of several columns gives names such as forces_0.
std::vector<std::string> extended_xyz_names(std::string_view properties, std::size_t width) {
  const Cells fields = split(properties, ':');
  std::vector<std::string> names;
  for (std::size_t k = 0; k < fields.size(); k += 3) {
    const auto count = k + 2 < fields.size() ? parse_count(fields[k + 2]) : std::nullopt;
    if (!count) reject("its Properties, ", quote(properties), ", are not NAME:TYPE:COUNT");
    if (static_cast<std::size_t>(*count) > width - names.size())
      reject("its Properties declare more than the ", width, " cells of its first atom");
    const bool is_position = *count == 3 && is_among(lower_case(fields[k]), "pos positions");
    for (std::int64_t part = 0; part < *count; ++part) {
      names.push_back(is_position   ? std::string(1, "xyz"[part])
                      : *count == 1 ? std::string(fields[k])
                                    : text(fields[k], "_", part));
    }
  }
  return names;
}

/// The species is a symbol or an atomic number. Some programs leave it out.
std::vector<std::string> plain_xyz_names(const Cells& atom) {
  const bool has_species = !is_number(atom[0]) || (atom.size() > 3 && parse_count(atom[0]));
  if (!has_species) return column_names("x y z", atom.size());
  constexpr std::size_t with_charge = 5;
  return column_names(atom.size() == with_charge ? "species x y z charge" : "species x y z",
                      std::max<std::size_t>(atom.size(), 4));
}

/// It has three coordinates, after any species.
bool may_be_atom(const Cells& words) {
  return words.size() > 2 && words.size() - int{is_name(words[0])} > 2 && !has_only_names(words);
}

/// Whether the second line names the columns, as the header of a table does.
bool is_table_header(const Cells& comment, const Cells& row, const Selection& selection) {
  return comment.size() == row.size() && has_only_names(comment) &&
         (selection.has_names() ? selection : Selection("x,y")).is_named_in(as_names(comment));
}

/// For a warning on the present line, which is the first after the atoms.
std::string doubt_after_atoms(const Lines& lines, std::int64_t count, std::size_t width) {
  if (parse_count(lines.line()))
    return text("only its first frame is read; the second starts in line ", lines.number());
  const Cells words = words_of(lines.line());
  // A crystal's lattice vectors may follow as VEC1, VEC2 and VEC3.
  if (words.size() == width && !starts_with(words[0], "VEC"))
    reject("it claims ", count, " atoms, and line ", lines.number(), " has one more");
  return text("the text after its atoms, from line ", lines.number(), " on, is left out");
}

}  // namespace

std::optional<Array> describe_xyz(const NamedText& file) {
  Lines lines(file.text);
  const auto count = lines.next_filled() ? parse_count(lines.line()) : std::nullopt;
  if (!count || !lines.next()) return std::nullopt;
  const std::string_view comment = lines.line();
  const std::string_view properties = xyz_properties(comment);
  Lines ahead = lines;
  const Cells first = ahead.next_filled() ? words_of(ahead.line()) : Cells();
  if (properties.empty() && (!is_among(file.extension, ".xyz .extxyz") || !may_be_atom(first) ||
                             is_table_header(words_of(comment), first, file.selection)))
    return std::nullopt;
  if (first.empty() && *count > 0) reject("it claims ", *count, " atoms, and holds none");

  LineTable table(file.text, first.empty()        ? column_names("species x y z", 4)
                             : properties.empty() ? plain_xyz_names(first)
                                                  : extended_xyz_names(properties, first.size()));
  while (table.rows() < *count) {
    if (!lines.next_filled() || parse_count(lines.line())) {
      reject("it claims ", *count, " atoms, and holds ", table.rows(),
             " below its count and its comment line");
    }
    table.add(lines);
  }
  Array array = std::move(table).into_array();
  if (lines.next_filled()) array.doubt = doubt_after_atoms(lines, *count, first.size());
  if (array.columns == 0) reject("its Properties declare no columns");
  return array;
}

}  // namespace farfield::io
