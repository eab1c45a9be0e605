// Passes over the titles above the header of a text table.
#pragma once

#include "io/records.hpp"
#include "io/selection.hpp"

namespace farfield::io {

/// Moves from the first row to the header, if titles stand above one.
void skip_titles(Records& records);

/// Moves from the first row to the one that has the chosen names, if there is one near the top.
bool find_named_header(Records& records, const Selection& selection);

}  // namespace farfield::io
