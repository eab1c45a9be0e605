// Atoms with charges and radii in the PQR format. An atom's line has these fields, of which the
// chain and the element may be missing:
//
//   ATOM serial atom residue chain residue_number x y z charge radius element
#include <algorithm>
#include <cctype>

#include "base/fail.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/line_table.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

/// The numbers that end an atom's line: x, y, z, charge and radius.
constexpr std::ptrdiff_t pqr_numbers = 5;

/// ATOM or HETATM, if the line is an atom's. A serial of five digits touches HETATM.
std::string_view pqr_record(std::string_view line) {
  const std::string_view word = first_word(line);
  if (word == "ATOM") return word;
  return starts_with(word, "HETATM") ? word.substr(0, 6) : std::string_view();
}

/// In PDB's fixed columns, which have three decimals, wide coordinates touch: -101.500-102.250.
/// Returns the length of the word's first number.
std::size_t first_pqr_number(std::string_view word) {
  const std::size_t point = word.find('.');
  const std::size_t next = point == word.npos ? point : word.find('.', point + 1);
  if (next == word.npos) return word.size();
  const std::size_t sign = word.find('-', point);
  if (sign < next) return sign;
  const std::size_t after_decimals = point + 4;
  return next == after_decimals + 4 ? after_decimals : word.size();
}

/// Digits, perhaps with a chain's letter before them or an insertion code after them.
bool is_residue_number(std::string_view word) {
  const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0; };
  if (is_letter(word.front())) word.remove_prefix(1);
  if (!word.empty() && is_letter(word.back())) word.remove_suffix(1);
  return parse_integer(word).has_value();
}

/// Where the fields are, when an atom has all of them.
enum PqrField : std::ptrdiff_t { pqr_chain = 4, pqr_x = 6, pqr_element = 11 };

/// Gives all twelve fields, with empty ones for those that are missing.
void split_pqr_atom(std::string_view line, Cells& fields) {
  const std::string_view record = pqr_record(line);
  line.remove_prefix(record.data() + record.size() - line.data());
  fields = {record};
  for (std::string_view word = take_word(line); !word.empty(); word = take_word(line)) {
    for (; !word.empty(); word.remove_prefix(fields.back().size()))
      fields.push_back(word.substr(0, first_pqr_number(word)));
  }
  if (fields.back().size() > 2 || !is_name(fields.back())) fields.emplace_back();
  const auto before_x = static_cast<std::ptrdiff_t>(fields.size()) - pqr_numbers - 1;
  if (before_x < pqr_x - 2 || before_x > pqr_x || !is_residue_number(fields[before_x - 1])) {
    reject(
        "an atom needs a serial, a name, a residue and its number, and then x, y, z, charge "
        "and radius");
  }
  // With two fields missing, the names of the atom and the residue touch.
  fields.insert(fields.begin() + before_x - 1, pqr_x - before_x, std::string_view());
}

/// The first atom decides whether the chain and the element are columns. So a column's index is
/// that of its word in the line.
LineTable pqr_table(std::string_view text, const Lines& first_atom) {
  Cells first;
  try {
    split_pqr_atom(first_atom.line(), first);
  } catch (const Error& error) {
    reject("line ", first_atom.number(), ": ", error.what());
  }
  const auto drop_unused = [first](auto& fields) {
    for (const PqrField field : {pqr_element, pqr_chain}) {
      if (first[field].empty()) fields.erase(fields.begin() + field);
    }
  };
  std::vector<std::string> names = column_names(
      "record serial atom residue chain residue_number x y z charge radius element", first.size());
  drop_unused(names);
  return {text, names, [drop_unused](std::string_view line, Cells& fields) {
            split_pqr_atom(line, fields);
            drop_unused(fields);
          }};
}

}  // namespace

std::optional<Array> describe_pqr(const NamedText& file) {
  Lines lines(file.text);
  if (!lines.next_filled()) return std::nullopt;
  const bool says_so =
      starts_with(lines.line(), "REMARK") && lines.line().find("PQR") != std::string_view::npos;
  if (file.extension != ".pqr" && !says_so) return std::nullopt;
  std::optional<LineTable> table;
  std::string doubt;
  do {
    if (table && first_word(lines.line()) == "MODEL") {
      doubt = text("only its first model is read; the second starts in line ", lines.number());
      break;
    }
    if (pqr_record(lines.line()).empty()) continue;
    if (!table) table = pqr_table(file.text, lines);
    table->add(lines);
  } while (lines.next_filled());
  if (!table) return std::nullopt;
  Array array = std::move(*table).into_array();
  array.doubt = doubt;
  return array;
}

}  // namespace farfield::io
