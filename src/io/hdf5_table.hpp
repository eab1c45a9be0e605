// Datasets of HDF5 files as tables.
#pragma once

#include "io/array.hpp"
#include "io/files.hpp"

namespace farfield::io {

bool is_hdf5(std::string_view bytes);

/// Cuts the datasets off the front of `part`, which follows the colon in the table's name, and
/// leaves the columns. Without any, the file must have just one. Several stand side by side, and
/// the members of a compound type are columns.
Array describe_hdf5(const std::string& path, const FileContents& contents,
                    std::optional<std::string>& part);

/// Throws if the file is there, and could not take the dataset without a loss.
void check_hdf5_output(const std::string& path, const std::string& dataset);

/// Makes `copy` a copy of any HDF5 file at `path`, with that dataset of doubles made anew. Returns
/// where in it the values are to be written, row after row.
std::int64_t reserve_hdf5_dataset(const std::string& path, const std::string& copy,
                                  const std::string& dataset, std::int64_t rows,
                                  std::int64_t columns, bool flat);

}  // namespace farfield::io
