#pragma once

#include <Kokkos_Core.hpp>
#include <cstdint>
#include <type_traits>

namespace farfield::detail {

/// A caller's View with its type erased, so that the library is compiled once for all layouts.
template <class Value>
struct Array {
  Value* data = nullptr;
  std::int64_t rows = 0;
  std::int64_t columns = 1;
  std::int64_t row_stride = 1;
  std::int64_t column_stride = 0;
  bool on_device = false;

  Array() = default;

  template <class... Properties>
  Array(const Kokkos::View<Properties...>& view)  // implicit by design
      : data(view.data()), rows(view.extent(0)), columns(view.extent(1)) {
    using View = Kokkos::View<Properties...>;
    static_assert(View::rank == 1 || View::rank == 2, "farfield takes Views of rank 1 or 2");
    row_stride = view.stride(0);
    if (View::rank == 2) column_stride = view.stride(1);
    on_device = !std::is_same_v<typename View::memory_space, Kokkos::HostSpace>;
  }

  Array column(std::int64_t index, std::int64_t count = 1) const {
    Array result = *this;
    result.data += index * column_stride;
    result.columns = count;
    return result;
  }
};

using Input = Array<const double>;
using Output = Array<double>;

}  // namespace farfield::detail
