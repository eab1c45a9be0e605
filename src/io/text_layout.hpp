// Finds the titles, the header and the row labels of a text table.
#pragma once

#include "io/cells.hpp"
#include "io/records.hpp"
#include "io/selection.hpp"

namespace farfield::io {

struct TextLayout {
  /// At the first row below the header, if there is one.
  Records records;
  bool has_rows = true;
  /// The cells of a row, of which the last may be an empty one after a final delimiter.
  std::size_t width = 0;
  bool final_delimiter = false;
  /// Empty without a header.
  std::vector<std::string> names = {};
  /// The chosen ones.
  std::vector<std::int64_t> columns = {};
  bool has_row_labels = false;
  /// For a warning, if the first row may be other than what it is taken for.
  std::string doubt = {};
};

/// In a table of one column of `labels`, these may hold blanks.
TextLayout find_layout(std::string_view content, const Selection& selection, bool labels = false);

}  // namespace farfield::io
