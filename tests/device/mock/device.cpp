// The host's side of the mock GPU: its queue of launches, and its place among Kokkos's back ends.
#include <Kokkos_Core.hpp>
#include <cstring>
#include <mutex>

#include "failure.hpp"
#include "memory.hpp"
#include "races.hpp"
#include "scheduler.hpp"

namespace mock {
namespace {

struct Device {
  std::recursive_mutex mutex;
  std::vector<std::pair<std::string, Launch>> queue;
  /// Of the launch that ran last. Its memory has been given back, but not yet taken again.
  const char* last_closure = nullptr;
  Counts counts;
};

/// It is never destroyed, since Views may outlive main.
Device& device() {
  static auto* const instance = new Device;
  return *instance;
}

thread_local std::string next_label;

/// Opens the device to one thread of the host, for the length of a scope.
class DeviceAccess {
 public:
  DeviceAccess() { open_device_memory(true); }
  DeviceAccess(const DeviceAccess&) = delete;
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  ~DeviceAccess() { open_device_memory(false); }

 private:
  std::lock_guard<std::recursive_mutex> lock_{device().mutex};
};

void run_queue() {
  for (const auto& [label, launch] : device().queue) {
    set_current_kernel(label.c_str(), true);
    const KernelCounts loops = run_launch(launch);
    set_current_kernel(label.c_str(), false);
    KernelCounts& counts = device().counts.kernels[label];
    counts.launches += 1;
    counts.items += launch.shape.league;
    counts.iterations += loops.iterations;
    counts.thread_turns += loops.thread_turns;
    give_back_memory(launch.closure, launch.bytes);
    device().last_closure = launch.closure;
  }
  device().queue.clear();
}

bool is_within_cuda_limits(const Shape& shape, std::size_t closure_bytes) {
  constexpr int warp = 32;
  constexpr std::size_t most_scratch[] = {48 << 10, 20 << 20};
  constexpr std::size_t constant_memory = 32 << 10;
  return shape.threads * shape.lanes <= most_fibers && shape.lanes <= warp &&
         shape.scratch[0] <= most_scratch[0] && shape.scratch[1] <= most_scratch[1] &&
         closure_bytes <= constant_memory;
}

struct Backend : Kokkos::Impl::ExecSpaceInitializerBase {
  // By now MPI has set its own handler of signals.
  void initialize(const Kokkos::InitArguments& /*arguments*/) override {
    catch_forbidden_accesses();
  }
  void finalize(bool /*all_spaces*/) override {}
  void fence() override { mock::fence(); }
  void print_configuration(std::ostream& /*out*/, bool /*detail*/) override {}
};

[[maybe_unused]] const int registered = [] {
  start_race_check();
  start_memory();
  return Kokkos::Impl::initialize_space_factory<Backend>("200_Mock");
}();

}  // namespace

void* allocate(std::size_t bytes) {
  const DeviceAccess access;
  ++device().counts.allocations;
  return take_memory(bytes);
}

void deallocate(void* data, std::size_t bytes) {
  const DeviceAccess access;
  run_queue();  // as cudaFree does
  give_back_memory(static_cast<char*>(data), bytes);
}

void copy(void* to, const void* from, std::size_t bytes) {
  const DeviceAccess access;
  run_queue();
  require_in_bounds(to, bytes);
  require_in_bounds(from, bytes);
  ++device().counts.copies;
  std::memmove(to, from, bytes);
}

void launch(const void* closure, std::size_t bytes, const Shape& shape, Kernel kernel) {
  if (shape.league <= 0) return;
  if (!is_within_cuda_limits(shape, bytes)) die("a launch is past CUDA's limits");
  const DeviceAccess access;
  char* own_closure = take_memory(bytes);
  std::memcpy(own_closure, closure, bytes);
  // Kokkos appends the label of a View to that of its own kernels.
  const std::string label = next_label.substr(0, next_label.find(" ["));
  device().queue.push_back({label, {own_closure, bytes, shape, kernel}});
}

void read_back(void* to, std::size_t offset, std::size_t bytes) {
  const DeviceAccess access;
  run_queue();
  std::memcpy(to, device().last_closure + offset, bytes);
}

void fence() {
  const DeviceAccess access;
  run_queue();
}

Counts take_counts() {
  const DeviceAccess access;
  run_queue();
  return std::exchange(device().counts, {});
}

}  // namespace mock

// These take the place of Kokkos's own, to learn the labels. A real tool would add fences.
bool Kokkos::Tools::profileLibraryLoaded() { return true; }

void Kokkos::Tools::beginParallelFor(const std::string& kernelPrefix, uint32_t /*devID*/,
                                     uint64_t* /*kernelID*/) {
  mock::next_label = kernelPrefix;
}

void Kokkos::Tools::beginParallelReduce(const std::string& kernelPrefix, uint32_t /*devID*/,
                                        uint64_t* /*kernelID*/) {
  mock::next_label = kernelPrefix;
}
