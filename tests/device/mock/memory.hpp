// The device's memory, and the locks between it and the host's.
#pragma once

#include <cstddef>

namespace mock {

constexpr std::size_t device_bytes = std::size_t{1} << 30;

/// The start of the device's memory.
extern char* device_memory;

inline std::size_t device_offset(const void* address) {
  return static_cast<const char*>(address) - device_memory;
}
inline bool is_on_device(const void* address) { return device_offset(address) < device_bytes; }

/// Memory that both sides may touch. It takes no room until it is touched.
char* map_pages(std::size_t bytes);

/// Comes before all that follows.
void start_memory();

/// These two are for the calling thread.
void open_device_memory(bool open);
void open_host_memory(bool open);
/// Extends the lock to the pages that the heap has gained.
void lock_new_heap();

/// The memory is NaN, and has a gap after it. The device's memory must be open.
char* take_memory(std::size_t bytes);
void give_back_memory(char* data, std::size_t bytes);
/// Makes memory as it was when it was taken.
void spoil_memory(char* data, std::size_t bytes);

}  // namespace mock
