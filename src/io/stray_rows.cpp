// One row too many makes every row of a square table seem too short. This finds the row to blame.
#include <algorithm>

#include "base/fail.hpp"
#include "io/cells.hpp"
#include "io/distance_formats.hpp"

namespace farfield::io {

void reject_stray_row(Records rows, const std::vector<std::string>& header, bool has_labels) {
  struct Row {
    std::string place;
    std::int64_t length;
  };
  std::vector<Row> seen;
  do {
    const Cells& cells = rows.cells();
    const Cells entries(cells.begin() + int{has_labels}, cells.end());
    const std::string place = text("row ", seen.size(), " (",
                                   has_labels && !cells[0].empty() ? quote(cells[0]) + ", " : "",
                                   "line ", rows.line(), ")");
    const auto text_cell = std::find_if_not(entries.begin(), entries.end(), is_gap);
    if (text_cell != entries.end() && std::none_of(entries.begin(), entries.end(), is_number)) {
      reject(place, " has text such as ", quote(*text_cell),
             " and no distances; remove it if it holds units or a note");
    }
    if (!entries.empty() && is_name(entries[0])) {
      reject(place, " has ", quote(entries[0]),
             " among its distances; put a label with blanks in quotes, "
             "or for a list of pairs, choose the columns with FILE:FROM,TO,DISTANCE");
    }
    if (names_a_total(cells[0])) reject(place, " seems to hold totals; remove it");
    seen.push_back({place, static_cast<std::int64_t>(length_without_gaps(entries))});
  } while (rows.next());

  if (!header.empty() && names_a_total(header.back()))
    reject("its last column, ", quote(header.back()), ", seems to hold totals; remove it");
  const auto items = static_cast<std::int64_t>(seen.size()) - 1;
  const auto is_whole = [&](const Row& row) { return row.length == items; };
  if (items < 2 || std::count_if(seen.begin(), seen.end(), is_whole) < items) return;
  const auto odd = std::find_if_not(seen.begin(), seen.end(), is_whole);
  if (odd != seen.end()) {
    reject(odd->place, " has ", odd->length, " distances, and the other ", items,
           " rows make a square table; remove it if it is a note");
  }
  reject("it has ", items + 1, " rows of ", items, " distances; remove the last, ",
         seen.back().place, ", if it holds totals, or add the column that is missing");
}

}  // namespace farfield::io
