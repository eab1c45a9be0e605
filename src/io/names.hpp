// What the name of a table says: FILE, FILE:COLUMNS, or for HDF5 FILE:/DATASET[:COLUMNS].
#pragma once

#include <optional>
#include <string>

namespace farfield::io {

enum class Format { text, npy, hdf5, petsc };

struct TableName {
  std::string path;
  /// What follows the colon: columns, or datasets, or both.
  std::optional<std::string> part = std::nullopt;
};

/// Of a table to read. The path may hold colons itself.
TableName input_name(const std::string& argument);
/// Of a table to write, whose part can only be a dataset. That gets its leading slash.
TableName output_name(const std::string& argument);

/// With its dot, in lower case.
std::string extension_of(const std::string& path);
/// The same, before any `.gz`.
std::string inner_extension(const std::string& path);

/// By the extension. Throws on those of formats that must not be taken for text.
Format format_of(const std::string& path);

}  // namespace farfield::io
