// NumPy's format: a magic string, a version, a Python dictionary that describes the array, the
// data.
#pragma once

#include "io/array.hpp"

namespace farfield::io {

bool is_npy(std::string_view bytes);

/// The fields of a structured array are its columns.
Array describe_npy(std::string_view bytes);

/// For doubles, row after row.
std::string npy_header(std::int64_t rows, std::int64_t columns, bool flat);

}  // namespace farfield::io
