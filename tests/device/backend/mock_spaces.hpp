// The mock GPU's execution space and memory space, as Kokkos sees them.
#pragma once

#include "../mock/mock.hpp"

namespace Kokkos {

class MockSpace {
 public:
  using memory_space = MockSpace;
  using execution_space = Mock;
  using device_type = Device<Mock, MockSpace>;
  using size_type = unsigned;  // as CUDA's
  static constexpr const char* name() { return "Mock"; }
};

class Mock {
 public:
  using execution_space = Mock;
  using memory_space = MockSpace;
  using device_type = Device<Mock, MockSpace>;
  using size_type = unsigned;
  using array_layout = LayoutLeft;
  using scratch_memory_space = ScratchMemorySpace<Mock>;
  static int in_parallel() { return false; }
  static void impl_static_fence() { mock::fence(); }
  void fence() const { mock::fence(); }
  /// The threads that an A100 holds at once.
  static int concurrency() { return 108 * 2048; }
  static bool impl_is_initialized() { return true; }
  uint32_t impl_instance_id() const noexcept { return 0; }
  static const char* name() { return "Mock"; }
};

template <>
struct Tools::Experimental::DeviceTypeTraits<Mock> {
  static constexpr DeviceType id = DeviceType::Cuda;
};

namespace Impl {

template <>
struct MemorySpaceAccess<HostSpace, MockSpace> {
  enum : bool { assignable = false, accessible = false, deepcopy = true };
};
template <>
struct MemorySpaceAccess<MockSpace, HostSpace> : MemorySpaceAccess<HostSpace, MockSpace> {};
template <>
struct MemorySpaceAccess<MockSpace, ScratchMemorySpace<Mock>> {
  enum : bool { assignable = false, accessible = true, deepcopy = false };
};
// The protection of the pages finds a wrong access, also through a raw pointer.
template <>
struct verify_space<HostSpace, MockSpace, false> {
  static void check() {}
};

struct MockCopy {
  MockCopy(void* to, const void* from, size_t bytes) { mock::copy(to, from, bytes); }
  template <class Exec>
  MockCopy(const Exec&, void* to, const void* from, size_t bytes) : MockCopy(to, from, bytes) {}
};
template <class Exec>
struct DeepCopy<MockSpace, MockSpace, Exec> : MockCopy {
  using MockCopy::MockCopy;
};
template <class Exec>
struct DeepCopy<MockSpace, HostSpace, Exec> : MockCopy {
  using MockCopy::MockCopy;
};
template <class Exec>
struct DeepCopy<HostSpace, MockSpace, Exec> : MockCopy {
  using MockCopy::MockCopy;
};

/// The memory of a View. Kokkos wants a header before the data, which is never read here.
template <>
class SharedAllocationRecord<MockSpace, void> : public SharedAllocationRecord<void, void> {
  using Base = SharedAllocationRecord<void, void>;
  std::string label_;

 protected:
  SharedAllocationRecord(const MockSpace&, const std::string& label, size_t bytes,
                         function_type end)
      : Base(static_cast<SharedAllocationHeader*>(mock::allocate(bytes)) - 1,
             bytes + sizeof(SharedAllocationHeader), end),
        label_(label) {}
  ~SharedAllocationRecord() override { mock::deallocate(data(), size()); }

 public:
  std::string get_label() const override { return label_; }
};

}  // namespace Impl
}  // namespace Kokkos
