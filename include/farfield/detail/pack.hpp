// The pack, over which all arithmetic is written once: a SIMD vector on the host, a double on a
// device. Nothing in this folder is public interface.
#pragma once

#include <Kokkos_Core.hpp>
#include <cstddef>
#include <cstdint>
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
/// The number whose exponent field is the last bits of `value`, and whose other bits are 0.
inline Pack shift_into_exponent(const Pack& value) {
#if XSIMD_VERSION_MAJOR >= 11
  return xsimd::bitwise_cast<double>(xsimd::bitwise_cast<std::int64_t>(value) << 52);
#else
  return xsimd::bitwise_cast<Pack>(xsimd::bitwise_cast<xsimd::batch<std::int64_t> >(value) << 52);
#endif
}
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
