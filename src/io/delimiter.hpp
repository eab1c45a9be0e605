// Finds what separates the cells of a text table.
#pragma once

#include "io/records.hpp"

namespace farfield::io {

/// Before the first row. The delimiter is the one of tab, semicolon and comma that splits most of
/// the first rows, or else `otherwise`.
Records open_records(std::string_view content, char otherwise = ' ');

}  // namespace farfield::io
