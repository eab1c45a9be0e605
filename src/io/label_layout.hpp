// Finds a column of labels in a text table. Any label may look like a name, so their number
// tells whether there is a header.
#pragma once

#include "io/text_layout.hpp"

namespace farfield::io {

/// Throws unless there is one.
std::int64_t only_column(const std::vector<std::int64_t>& columns);

/// With one column. Throws unless it has `rows` labels.
TextLayout find_label_layout(std::string_view content, const Selection& selection,
                             std::int64_t rows);

}  // namespace farfield::io
