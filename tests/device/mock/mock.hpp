// A mock GPU, which runs a device's code on one core and stops it at the mistakes that a real one
// would punish.
//
// - The host cannot touch device memory, and new device memory is NaN.
// - Kernels cannot touch the host's heap or stack, if the processor has protection keys.
// - A launch waits until the next fence, copy or deallocation.
// - The threads and lanes of a team take turns, in an order that changes from launch to launch.
// - In code compiled with -fsanitize=thread, it finds races and accesses out of bounds.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>

namespace mock {

/// A launch of a RangePolicy has no threads, and its items are the league.
struct Shape {
  std::int64_t league = 0;
  int threads = 0;
  int lanes = 1;
  /// The bytes for each team, by level.
  std::size_t scratch[2] = {};
};

struct Thread {
  std::int64_t team;
  int rank;
  int lane;
  char* scratch[2];
};

using Kernel = void (*)(const void* closure, const Thread& at);

// For the host.

void* allocate(std::size_t bytes);
void deallocate(void* data, std::size_t bytes);
void copy(void* to, const void* from, std::size_t bytes);
void launch(const void* closure, std::size_t bytes, const Shape& shape, Kernel kernel);
/// Runs the last launch, and fetches a part of its closure.
void read_back(void* to, std::size_t offset, std::size_t bytes);
void fence();

// For kernels.

void barrier();
/// Waits for the other lanes of the thread.
void join_lanes();
void count_thread_loop(std::int64_t iterations);

// For tests.

struct KernelCounts {
  std::int64_t launches = 0;
  /// The teams, or the items of a range, in all launches.
  std::int64_t items = 0;
  /// Of the loops over a team's threads: their iterations, and those with the idle threads too.
  std::int64_t iterations = 0;
  std::int64_t thread_turns = 0;
};

struct Counts {
  std::int64_t allocations = 0;
  std::int64_t copies = 0;
  /// By label.
  std::map<std::string, KernelCounts> kernels;
};

/// Those since the last call.
Counts take_counts();
/// Whether the processor lets it keep kernels from the host's memory.
bool guards_host_memory();

}  // namespace mock
