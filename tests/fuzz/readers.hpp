#pragma once

#include <string>
#include <vector>

namespace test {

/// Reads the bytes in every way that a command can. Each must refuse them with a farfield::Error
/// that names the file, or give a consistent result. Throws std::logic_error otherwise. Returns how
/// many ways took them.
int try_readers(const std::string& bytes);

/// Small sound files of each format that we parse, to damage.
std::vector<std::string> sample_files();

}  // namespace test
