// What VecView and MatView write to a binary viewer: a class number, the sizes and the values, all
// big-endian. Integers have the 4 or 8 bytes of the PetscInt that wrote them.
#pragma once

#include "io/array.hpp"

namespace farfield::io {

bool is_petsc_binary(std::string_view bytes);

/// One Mat; or one Vec, with a row for each block; or several Vecs, with a column for each.
/// `info` is the text of the .info file beside it, which has a Vec's block size.
Array describe_petsc_binary(std::string_view bytes, std::string_view info);

/// Of a Vec if it is flat, and else of a dense Mat, with the integers of this build's PETSc.
std::string petsc_binary_header(std::int64_t rows, std::int64_t columns, bool flat);
std::string big_endian_bytes(const std::vector<double>& values);

}  // namespace farfield::io
