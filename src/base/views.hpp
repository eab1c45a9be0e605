// Short names for the Kokkos idioms that the core uses throughout.
#pragma once

#include <Kokkos_Core.hpp>
#include <atomic>
#include <exception>
#include <string>
#include <vector>

#include "base/machine.hpp"
#include "base/supervisor.hpp"
#include "farfield/detail/evaluator.hpp"

namespace farfield {

using detail::HostSpace;
using detail::lanes;
using detail::load;
using detail::Pack;
using detail::padded;
using detail::Range;
using detail::Space;
using detail::store;

constexpr int pack_width = detail::width<Pack>;
constexpr bool runs_on_host = std::is_same_v<Space::memory_space, Kokkos::HostSpace>;

template <class Value>
using Vector = Kokkos::View<Value*, Space>;
/// One row for each coordinate.
using Coordinates = Kokkos::View<double**, Kokkos::LayoutRight, Space>;
using HostCoordinates = Coordinates::host_mirror_type;

template <class Value, class Memory = Space>
using Borrowed = Kokkos::View<Value*, Memory, Kokkos::MemoryUnmanaged>;

/// A new View, whose memory is not yet touched.
template <class View, class... Extents>
View allocate(const std::string& label, Extents... extents) {
  View view(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), extents...);
  if (std::is_same_v<typename View::memory_space, Kokkos::HostSpace>)
    prefer_huge_pages(view.data(), view.size() * sizeof(typename View::value_type));
  return view;
}

template <class Value>
Vector<Value> uninitialized(const std::string& label, std::size_t size) {
  return allocate<Vector<Value>>(label, size);
}

template <class Value>
Vector<Value> zeros(const std::string& label, std::size_t size) {
  auto result = uninitialized<Value>(label, size);
  Kokkos::deep_copy(result, Value{0});
  return result;
}

inline Coordinates uninitialized_points(const std::string& label, int dimension, int count) {
  return allocate<Coordinates>(label, dimension, count);
}

template <class Value>
Vector<Value> to_device(const std::string& label, const std::vector<Value>& values) {
  auto result = uninitialized<Value>(label, values.size());
  Kokkos::deep_copy(result, Borrowed<const Value, Kokkos::HostSpace>(values.data(), values.size()));
  return result;
}

/// The View itself where it is on the host already.
template <class View>
auto to_host(const View& view) {
  return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), view);
}

/// The first `count` points, on the host.
inline std::vector<double> point_after_point(const Coordinates& coordinates, int count) {
  const auto host = to_host(coordinates);
  const std::size_t width = coordinates.extent(0);
  std::vector<double> rows(width * count);
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = host(k % width, k / width);
  return rows;
}

/// The points from `first` on, as an evaluator takes them.
inline detail::Points points_of(const Coordinates& coordinates, int first = 0) {
  return {coordinates.data() + first, static_cast<std::ptrdiff_t>(coordinates.stride(0)),
          static_cast<int>(coordinates.extent(0))};
}

template <class Container>
int count_of(const Container& container) {
  return static_cast<int>(container.size());
}

/// Names a scope of set-up for Kokkos's profiling tools.
class Step {
 public:
  explicit Step(const char* name) { Kokkos::Profiling::pushRegion(name); }
  Step(const Step&) = delete;
  Step& operator=(const Step&) = delete;
  ~Step() { Kokkos::Profiling::popRegion(); }
};

/// A parallel loop of set-up, over items of uneven cost. The body must not throw.
template <class Body>
void host_for(const std::string& label, int count, const Body& body) {
  Kokkos::parallel_for(label,
                       Kokkos::RangePolicy<HostSpace, Kokkos::Schedule<Kokkos::Dynamic>>(0, count),
                       [&body](int index) { body(index); });
  HostSpace().fence();
}

/// The same over items that take little time each.
template <class Body>
void host_for_each(const std::string& label, int count, const Body& body) {
  constexpr int run_length = 1 << 12;
  host_for(label, (count + run_length - 1) / run_length, [&](int run) {
    for (int k = run * run_length; k < std::min(count, (run + 1) * run_length); ++k) body(k);
  });
}

/// A parallel loop that stops at the first exception and throws it again outside.
template <class Body>
void guarded_for(const std::string& label, int count, const Body& body) {
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  host_for(label, count, [&](int index) {
    if (failed) return;
    try {
      allow_interruption();
      body(index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace farfield
