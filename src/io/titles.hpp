// Passes over the titles above the header of a text table.
#pragma once

#include "io/cells.hpp"
#include "io/records.hpp"
#include "io/selection.hpp"

namespace farfield::io {

/// Moves from the first row to the header, if titles stand above one.
void skip_titles(Records& records);

/// Moves from the first row to the one that has the chosen names, if there is one near the top.
bool find_named_header(Records& records, const Selection& selection);

/// NumPy's savetxt puts the header into a comment, right above the first row. Moves from the first
/// row to that one and returns the header, if it has the chosen names.
std::vector<std::string> find_names_in_comment(Records& records, const Selection& selection);

/// Whether it is a line of words above `rows`, which have no header.
bool is_lone_title(const Cells& title, const Records& rows);

}  // namespace farfield::io
