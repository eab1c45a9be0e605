#pragma once

#include <string>
#include <string_view>

namespace farfield::io {

std::string read_file(const std::string& path);

/// Throws if `write_file` could not create or replace the file.
void check_writable(const std::string& path);

/// Writes beside the file and renames, so that a failure leaves the old one whole. A pipe or a
/// device is written in place.
void write_file(const std::string& path, std::string_view bytes);

}  // namespace farfield::io
