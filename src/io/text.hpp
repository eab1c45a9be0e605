// CSV, TSV and blank-separated tables, for the functions of table.hpp.
#pragma once

#include "io/table.hpp"

namespace farfield::io {

Table read_text(const TableFile& file, const RowChoice& choice, const RowList& dropped);
Gaps gaps_in_text(const TableFile& file);

}  // namespace farfield::io
