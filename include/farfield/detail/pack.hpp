// The pack, over which all arithmetic is written once: a SIMD vector on the host, a double on a
// device. Nothing in this folder is public interface.
#pragma once

#include <Kokkos_Core.hpp>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#if !defined(KOKKOS_ENABLE_CUDA) && !defined(FARFIELD_SCALAR)
#define FARFIELD_DETAIL_SIMD
// GCC 12 takes the deliberately undefined vectors in its own AVX-512 header for mistakes.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop
#define FARFIELD_DETAIL_UNROLL _Pragma("GCC unroll 8")
#define FARFIELD_DETAIL_FLATTEN __attribute__((flatten))
#else
#define FARFIELD_DETAIL_UNROLL
#define FARFIELD_DETAIL_FLATTEN
#endif

namespace farfield::detail {

using Space = Kokkos::DefaultExecutionSpace;
using HostSpace = Kokkos::DefaultHostExecutionSpace;

#ifdef FARFIELD_DETAIL_SIMD
using Pack = xsimd::batch<double>;
using Mask = xsimd::batch_bool<double>;
#else
using Pack = double;
using Mask = bool;
#endif

/// Arrays are padded to a multiple of this, which the width of every pack divides. So a user's
/// kernel may be compiled for another instruction set than the library.
constexpr int lanes = 8;

/// How closely direct sums compute a kernel's values: in floats, to about 1e-7; in doubles, to
/// about 1e-8, which leaves the sums linear and symmetric to a double's rounding; or to the last
/// digits. `mixed` is as `reduced`, but that the near field's values are floats. Its weights and
/// sums are still doubles.
enum class Accuracy { single, reduced, full, mixed };

template <class To, class From>
KOKKOS_FORCEINLINE_FUNCTION To same_bits(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(static_cast<void*>(&to), &from, sizeof to);
  return to;
}

template <class Real>
constexpr int width = sizeof(Real) / sizeof(double);

KOKKOS_FORCEINLINE_FUNCTION constexpr int padded(int count) {
  return (count + lanes - 1) / lanes * lanes;
}

/// Points stored as one array per coordinate, each padded by repeating a point.
struct Points {
  const double* coordinates = nullptr;
  std::ptrdiff_t stride = 0;
  int dimension = 0;
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real load(const double* from) {
  if constexpr (std::is_same_v<Real, double>) {
    return *from;
  } else {
    return Real::load_unaligned(from);
  }
}

KOKKOS_FORCEINLINE_FUNCTION void store(double* to, double value) { *to = value; }
KOKKOS_FORCEINLINE_FUNCTION double lane_sum(double value) { return value; }
KOKKOS_FORCEINLINE_FUNCTION bool all_lanes(bool condition) { return condition; }

#ifdef FARFIELD_DETAIL_SIMD
inline void store(double* to, const Pack& value) { value.store_unaligned(to); }
inline bool all_lanes(const Mask& condition) { return xsimd::all(condition); }
inline double lane_sum(const Pack& value) {
#if XSIMD_VERSION_MAJOR >= 9
  return xsimd::reduce_add(value);
#else
  return xsimd::hadd(value);
#endif
}
#endif

}  // namespace farfield::detail
