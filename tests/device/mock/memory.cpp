#include "memory.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <map>
#include <new>
#include <utility>

#include "failure.hpp"
#include "mock.hpp"
#include "races.hpp"

namespace mock {

char* device_memory = nullptr;

namespace {

/// The alignment of an allocation, and the least gap after it.
constexpr std::size_t gap = 256;
/// Doubles and floats with all bits set are NaN.
constexpr int nan_byte = 0xff;
constexpr int no_key = -1;

/// Protection keys lock pages for one thread, without a system call.
int device_key = no_key;
int host_key = no_key;
char* locked_heap_end = nullptr;

/// The free parts of the device's memory. It is never destroyed, since Views may outlive main.
std::map<char*, std::size_t>& holes() {
  static auto* const instance = new std::map<char*, std::size_t>;
  return *instance;
}

std::size_t with_gap(std::size_t bytes) { return (bytes + 2 * gap - 1) / gap * gap; }

void give_host_key(char* from, char* to) {
  from -= reinterpret_cast<std::uintptr_t>(from) % getpagesize();
  if (host_key != no_key && to > from)
    pkey_mprotect(from, to - from, PROT_READ | PROT_WRITE, host_key);
}

void lock_main_stack() {
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    void* from = nullptr;
    void* to = nullptr;
    if (line.find("[stack]") != std::string::npos &&
        std::sscanf(line.c_str(), "%p-%p", &from, &to) == 2)
      give_host_key(static_cast<char*>(from), static_cast<char*>(to));
  }
}

}  // namespace

char* map_pages(std::size_t bytes) {
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) die("no address space is left");
  return static_cast<char*>(pages);
}

void start_memory() {
  device_memory = map_pages(device_bytes);
  holes()[device_memory + gap] = device_bytes - gap;
  device_key = pkey_alloc(0, 0);
  host_key = pkey_alloc(0, 0);
  if (device_key != no_key)
    pkey_mprotect(device_memory, device_bytes, PROT_READ | PROT_WRITE, device_key);
  open_device_memory(false);
  // All of the heap must be one range, which only grows.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_TRIM_THRESHOLD, -1);
  locked_heap_end = static_cast<char*>(sbrk(0)) - mallinfo2().arena;
  lock_main_stack();
}

bool guards_host_memory() { return host_key != no_key; }

void open_device_memory(bool open) {
  if (device_key != no_key) {
    pkey_set(device_key, open ? 0 : PKEY_DISABLE_ACCESS);
  } else {
    mprotect(device_memory, device_bytes, open ? PROT_READ | PROT_WRITE : PROT_NONE);
  }
}

void open_host_memory(bool open) {
  if (host_key != no_key) pkey_set(host_key, open ? 0 : PKEY_DISABLE_ACCESS);
}

void lock_new_heap() {
  char* end = static_cast<char*>(sbrk(0));
  if (end != locked_heap_end) give_host_key(std::exchange(locked_heap_end, end), end);
}

char* take_memory(std::size_t bytes) {
  const std::size_t size = with_gap(bytes);
  const auto hole = std::find_if(holes().begin(), holes().end(),
                                 [size](const auto& each) { return each.second >= size; });
  if (hole == holes().end()) throw std::bad_alloc();
  char* data = hole->first;
  if (hole->second > size) holes()[data + size] = hole->second - size;
  holes().erase(hole);
  std::memset(data, nan_byte, size);
  mark_out_of_bounds(data, size);
  mark_untouched(data, bytes);
  return data;
}

void give_back_memory(char* data, std::size_t bytes) {
  mark_out_of_bounds(data, bytes);
  const auto join = [](auto left, auto right) {
    if (right == holes().end() || left->first + left->second != right->first) return;
    left->second += right->second;
    holes().erase(right);
  };
  const auto hole = holes().emplace(data, with_gap(bytes)).first;
  join(hole, std::next(hole));
  if (hole != holes().begin()) join(std::prev(hole), hole);
}

void spoil_memory(char* data, std::size_t bytes) {
  std::memset(data, nan_byte, bytes);
  mark_untouched(data, bytes);
}

}  // namespace mock
