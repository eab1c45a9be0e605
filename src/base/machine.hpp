// The limits of the machine.
#pragma once

#include <cstdint>
#include <string>

namespace farfield {

/// Throws unless the machine has `bytes` of memory for `purpose`. Call it before the allocation:
/// Linux grants too much, and kills the process when the pages are touched.
void require_memory(double bytes, const std::string& purpose);

/// The same for memory that every rank of the node takes as much of.
void require_memory_on_each_rank(double bytes, const std::string& purpose);

double memory_for_each_rank();

/// Large pages take fewer faults, and far fewer lookups where a loop strides through memory.
void prefer_huge_pages(void* start, std::size_t bytes);

/// What the launcher says, which also counts the ranks outside our communicator.
int ranks_on_node();

/// Throws if there are too many points for one rank.
void check_point_count(std::int64_t count, std::int64_t dimension);

}  // namespace farfield
