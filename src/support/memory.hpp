#pragma once

#include <cstdint>
#include <string>

namespace farfield {

/// Throws unless the machine has `bytes` of memory for `purpose`. Call it before the allocation:
/// Linux grants too much, and kills the process when the pages are touched.
void require_memory(double bytes, const std::string& purpose);

/// Throws if there are too many points for one rank.
void check_point_count(std::int64_t count, std::int64_t dimension);

}  // namespace farfield
