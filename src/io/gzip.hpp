#pragma once

#include <string>
#include <string_view>

namespace farfield::io {

bool is_gzip(std::string_view bytes);

/// Of one member or of several. Throws if they are damaged, or would not fit in memory.
std::string gunzip(std::string_view bytes);

/// One member. Members that follow one another make a file too.
std::string gzip(std::string_view bytes);

}  // namespace farfield::io
