// Finds races and accesses out of bounds, from a record of who last touched each word of the
// device.
#pragma once

#include <cstddef>

namespace mock {

void start_race_check();

void mark_untouched(const char* data, std::size_t bytes);
void mark_out_of_bounds(const char* data, std::size_t bytes);
/// For a copy. Memory on the host passes.
void require_in_bounds(const void* data, std::size_t bytes);

// These say whose the next accesses are. Accesses are ordered if they come from different launches,
// from one thread, or from one team with a barrier between them. A thread's lanes count as one.

/// All threads may share the closure.
void begin_launch(const char* closure, std::size_t bytes);
/// Each item of a range is a team of its own.
void begin_team();
void pass_barrier();
void switch_to_thread(int rank);

}  // namespace mock
