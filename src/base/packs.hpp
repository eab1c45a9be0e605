// Packs of floats and doubles, and the moves between them that xsimd 8 lacks.
#pragma once

#include <algorithm>

#include "base/views.hpp"

namespace farfield {

#ifdef FARFIELD_DETAIL_SIMD
template <class Scalar>
using PackOf = xsimd::batch<Scalar>;

inline void store(float* to, const PackOf<float>& value) { value.store_unaligned(to); }
#else
template <class Scalar>
using PackOf = Scalar;

KOKKOS_FORCEINLINE_FUNCTION void store(float* to, float value) { *to = value; }
#endif

template <class Scalar>
constexpr int width_of = sizeof(PackOf<Scalar>) / sizeof(Scalar);

/// The values in a cache line, which the width of every pack divides.
template <class Scalar>
constexpr int line_of = lanes * sizeof(double) / sizeof(Scalar);

template <class Scalar>
KOKKOS_FORCEINLINE_FUNCTION PackOf<Scalar> load_pack(const Scalar* from) {
#ifdef FARFIELD_DETAIL_SIMD
  return PackOf<Scalar>::load_unaligned(from);
#else
  return *from;
#endif
}

inline double dot(const double* a, const double* b, int size) {
  Pack sums[2] = {Pack(0.0), Pack(0.0)};
  int i = 0;
  for (; i + 2 * pack_width <= size; i += 2 * pack_width) {
    sums[0] += load<Pack>(a + i) * load<Pack>(b + i);
    sums[1] += load<Pack>(a + i + pack_width) * load<Pack>(b + i + pack_width);
  }
  for (; i + pack_width <= size; i += pack_width) sums[0] += load<Pack>(a + i) * load<Pack>(b + i);
  double total = i > 0 ? detail::lane_sum(sums[0] + sums[1]) : 0;
  for (; i < size; ++i) total += a[i] * b[i];
  return total;
}

inline void add_multiple(double factor, const double* from, double* to, int size) {
  int i = 0;
  for (; i + pack_width <= size; i += pack_width)
    store(to + i, load<Pack>(to + i) + factor * load<Pack>(from + i));
  for (; i < size; ++i) to[i] += factor * from[i];
}

/// `pack_width` values, as doubles.
KOKKOS_FORCEINLINE_FUNCTION Pack load_widened(const double* from) { return load<Pack>(from); }
KOKKOS_FORCEINLINE_FUNCTION Pack load_widened(const float* from) {
#if !defined(FARFIELD_DETAIL_SIMD)
  return *from;
#elif XSIMD_WITH_AVX512F
  return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif XSIMD_WITH_AVX
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
  return Pack::load_unaligned(from);
#endif
}

KOKKOS_FORCEINLINE_FUNCTION void store_narrowed(double* to, const Pack& value) { store(to, value); }
KOKKOS_FORCEINLINE_FUNCTION void store_narrowed(float* to, const Pack& value) {
#if !defined(FARFIELD_DETAIL_SIMD)
  *to = static_cast<float>(value);
#elif XSIMD_WITH_AVX512F
  _mm256_storeu_ps(to, _mm512_cvtpd_ps(value));
#elif XSIMD_WITH_AVX
  _mm_storeu_ps(to, _mm256_cvtpd_ps(value));
#else
  value.store_unaligned(to);
#endif
}

/// Lane j of pack i and lane i of pack j change places.
KOKKOS_FORCEINLINE_FUNCTION void transpose([[maybe_unused]] Pack (&rows)[pack_width]) {
#if !defined(FARFIELD_DETAIL_SIMD)
#elif XSIMD_WITH_AVX512F
  __m512d pairs[8];
  __m512d fours[8];
  FARFIELD_DETAIL_UNROLL
  for (int i = 0; i < 8; i += 2) {
    pairs[i] = _mm512_unpacklo_pd(rows[i], rows[i + 1]);
    pairs[i + 1] = _mm512_unpackhi_pd(rows[i], rows[i + 1]);
  }
  FARFIELD_DETAIL_UNROLL
  for (const int i : {0, 1, 4, 5}) {
    fours[i] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0x88);
    fours[i + 2] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0xdd);
  }
  FARFIELD_DETAIL_UNROLL
  for (int i = 0; i < 4; ++i) {
    rows[i] = _mm512_shuffle_f64x2(fours[i], fours[i + 4], 0x88);
    rows[i + 4] = _mm512_shuffle_f64x2(fours[i], fours[i + 4], 0xdd);
  }
#elif XSIMD_WITH_AVX
  const __m256d pairs[] = {
      _mm256_unpacklo_pd(rows[0], rows[1]), _mm256_unpackhi_pd(rows[0], rows[1]),
      _mm256_unpacklo_pd(rows[2], rows[3]), _mm256_unpackhi_pd(rows[2], rows[3])};
  FARFIELD_DETAIL_UNROLL
  for (int i = 0; i < 2; ++i) {
    rows[i] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x20);
    rows[i + 2] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x31);
  }
#else
  double values[pack_width][pack_width];
  for (int i = 0; i < pack_width; ++i) store(values[i], rows[i]);
  for (int i = 0; i < pack_width; ++i) {
    for (int j = 0; j < i; ++j) std::swap(values[i][j], values[j][i]);
  }
  for (int i = 0; i < pack_width; ++i) rows[i] = load<Pack>(values[i]);
#endif
}

#ifdef FARFIELD_DETAIL_SIMD

template <class Batch>
inline Batch pick(const typename Batch::batch_bool_type& condition, const Batch& a,
                  const Batch& b) {
  return xsimd::select(condition, a, b);
}

template <class Scalar>
std::uint64_t bits_by_lane(const xsimd::batch_bool<Scalar>& condition) {
  bool holds[width_of<Scalar>];
  condition.store_unaligned(holds);
  std::uint64_t bits = 0;
  for (int k = 0; k < width_of<Scalar>; ++k) bits |= std::uint64_t{holds[k]} << k;
  return bits;
}

/// Bit k is set if the condition holds in lane k.
inline std::uint64_t lane_bits(const xsimd::batch_bool<float>& condition) {
#if XSIMD_WITH_AVX512F
  return condition.data;
#elif XSIMD_WITH_AVX
  return _mm256_movemask_ps(condition);
#else
  return bits_by_lane(condition);
#endif
}

inline std::uint64_t lane_bits(const xsimd::batch_bool<double>& condition) {
#if XSIMD_WITH_AVX512F
  return condition.data;
#elif XSIMD_WITH_AVX
  return _mm256_movemask_pd(condition);
#else
  return bits_by_lane(condition);
#endif
}

/// Keeps GCC from loading a value again for each of its uses.
template <class Batch>
inline Batch in_register(Batch value) {
#if XSIMD_WITH_SSE2
  asm("" : "+v"(value.data));
#endif
  return value;
}

/// to[k] = the sum of the lanes of packs[k]. The packs share the steps of the reduction.
template <class Scalar, int Count>
inline void store_totals(const PackOf<Scalar> (&packs)[Count], Scalar* to) {
  Pack rows[pack_width];
  FARFIELD_DETAIL_UNROLL
  for (int first = 0; first < Count; first += pack_width) {
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < pack_width; ++k) {
      rows[k] = first + k < Count ? detail::same_bits<Pack>(packs[first + k]) : Pack(0.0);
    }
    transpose(rows);
    auto sum = detail::same_bits<PackOf<Scalar>>(rows[0]);
    FARFIELD_DETAIL_UNROLL
    for (int k = 1; k < pack_width; ++k) sum += detail::same_bits<PackOf<Scalar>>(rows[k]);
    // Floats went through the transposition in pairs.
    constexpr int step = width_of<Scalar> / pack_width;
    Scalar totals[width_of<Scalar>];
    sum.store_unaligned(totals);
    for (int k = 0; k < pack_width && first + k < Count; ++k)
      to[first + k] = step == 1 ? totals[k] : totals[step * k] + totals[step * k + step - 1];
  }
}

#else

template <class Scalar>
Scalar pick(bool condition, Scalar a, Scalar b) {
  return condition ? a : b;
}

inline std::uint64_t lane_bits(bool condition) { return condition ? 1 : 0; }

template <class Scalar>
Scalar in_register(Scalar value) {
  return value;
}

template <class Scalar, int Count>
void store_totals(const Scalar (&packs)[Count], Scalar* to) {
  std::copy_n(packs, Count, to);
}

#endif

}  // namespace farfield
