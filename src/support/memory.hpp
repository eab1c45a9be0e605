#pragma once

#include <string>

namespace farfield {

/// Throws unless the machine has `bytes` of memory for `purpose`. Call it before the allocation:
/// Linux grants too much, and kills the process when the pages are touched.
void require_memory(double bytes, const std::string& purpose);

}  // namespace farfield
