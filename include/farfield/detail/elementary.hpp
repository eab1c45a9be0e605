// exp, log and rsqrt of wide packs, with only the terms that their accuracy needs.
//
// The short polynomials are minimax fits of the relative error. Each keeps its function's first
// Taylor term exactly, so that exp(x) - 1 and log(1 + x) stay right for small x.
#pragma once

#include <limits>

#include "farfield/detail/wide.hpp"

#ifdef FARFIELD_DETAIL_SIMD

namespace farfield::detail {

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real choose(const WideMask<Real>& condition,
                                        const typename Real::Same& a,
                                        const typename Real::Same& b) {
  return each_part<Real>(
      [&](int k) { return xsimd::select(condition.parts[k], a.parts[k], b.parts[k]); });
}

KOKKOS_FORCEINLINE_FUNCTION Wide<Pack, 1, Accuracy::full> alone(const Pack& x) {
  return each_part<Wide<Pack, 1, Accuracy::full>>([&](int /*part*/) { return x; });
}

/// first + x (second + x (...))
template <class Real, class... Rest>
KOKKOS_FORCEINLINE_FUNCTION Real horner(const Real& x, double first, Rest... rest) {
  if constexpr (sizeof...(Rest) == 0) {
    return Real(first);
  } else {
    return first + x * horner(x, rest...);
  }
}

template <class Batch>
struct Format {
  using Scalar = typename Batch::value_type;
  using Word = std::conditional_t<sizeof(Scalar) == 4, std::uint32_t, std::uint64_t>;
  using Words = xsimd::batch<Word, typename Batch::arch_type>;

  static constexpr int fraction_bits = std::numeric_limits<Scalar>::digits - 1;
  static constexpr int bias = std::numeric_limits<Scalar>::max_exponent - 1;
  /// The number whose last bit is worth 1.
  static constexpr Scalar integral = static_cast<Scalar>(Word{1} << fraction_bits);
};

/// exp(r) for |r| ≤ ½ log 2.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real exp_near_zero(const Real& r) {
  if constexpr (Real::accuracy == Accuracy::single) {  // 9e-8
    return horner(r, 1, 0.999999707014, 0.499991491928, 0.166676365818, 0.0418979753745,
                  0.00829030615026);
  } else if constexpr (Real::accuracy == Accuracy::reduced) {  // 2e-9
    return horner(r, 1, 1.00000003218, 0.499999942056, 0.166664311702, 0.0416680025735,
                  0.00837416337222, 0.00138436441444);
  } else {  // Taylor's series, its even and odd terms side by side
    const Real s = r * r;
    return horner(s, 1, 1.0 / 2, 1.0 / 24, 1.0 / 720, 1.0 / 40320, 1.0 / 3628800, 1.0 / 479001600) +
           r * horner(s, 1, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800);
  }
}

/// Results near the subnormal numbers are 0, since those would stall the processor.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real wide_exp(const Real& x) {
  using Batch = typename Real::Batch;
  using F = Format<Batch>;
  constexpr bool single = Real::accuracy == Accuracy::single;
  constexpr double lowest = single ? -86 : -700;
  constexpr double highest = single ? 88 : 709;
  // exp x = 2^k exp r, with k = round(x / log 2). The large constant rounds, and leaves the biased
  // exponent in the last bits.
  constexpr double rounder = 1.5 * F::integral + F::bias;
  const Real shifted = x * M_LOG2E + rounder;
  const Real k = shifted - rounder;
  const Real r = Real::accuracy == Accuracy::full
                     ? x - k * 0x1.62e42fefa38p-1 - k * 0x1.ef35793c7673p-45
                     : x - k * M_LN2;
  const Real series = exp_near_zero(r);
#if XSIMD_WITH_AVX512F
  // One instruction scales the series, and clears the lanes that are too low.
  const Real value = each_part<Real>([&](int part) -> Batch {
    const Batch bound(static_cast<typename F::Scalar>(lowest));
    if constexpr (single) {
      return _mm512_maskz_scalef_ps(_mm512_cmp_ps_mask(x.parts[part], bound, _CMP_NLT_UQ),
                                    series.parts[part], k.parts[part]);
    } else {
      return _mm512_maskz_scalef_pd(_mm512_cmp_pd_mask(x.parts[part], bound, _CMP_NLT_UQ),
                                    series.parts[part], k.parts[part]);
    }
  });
#else
  const Real power = shifted.map([](const Batch& part) {
    return same_bits<Batch>(same_bits<typename F::Words>(part) << F::fraction_bits);
  });
  const auto vanishes = x < lowest;
  const Real value = choose(vanishes, 0.0, series * choose(vanishes, 0.0, power));
#endif
  return choose(x > highest, HUGE_VAL, value);
}

/// Out of line, as are the other long functions of xsimd: each part would otherwise get a copy.
template <class Batch>
__attribute__((noinline)) Batch exact_log(Batch x) {
  return xsimd::log(x);
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real wide_log(const Real& x) {
  using Batch = typename Real::Batch;
  using F = Format<Batch>;
  using Words = typename F::Words;
  using Limits = std::numeric_limits<typename F::Scalar>;
  if (Real::accuracy == Accuracy::full) return x.map(exact_log<Batch>);
  // x = 2^k (1 + f), with 1 + f between √½ and √2.
  const Words low = same_bits<Words>(Batch(static_cast<typename F::Scalar>(M_SQRT1_2)));
  const Words lift = same_bits<Words>(Batch(1)) - low;
  const Real k = x.map([&](const Batch& part) {
    const Words exponent = (same_bits<Words>(part) + lift) >> F::fraction_bits;
    return same_bits<Batch>(exponent | same_bits<Words>(Batch(F::integral))) -
           (F::integral + F::bias);
  });
  const Real f = x.map([&](const Batch& part) {
    const Words fraction((typename F::Word{1} << F::fraction_bits) - 1);
    return same_bits<Batch>(((same_bits<Words>(part) + lift) & fraction) + low) - Batch(1);
  });
  const Real series =
      Real::accuracy == Accuracy::single
          ? horner(f, 1, -0.500003234366, 0.33334714907, -0.249712285146, 0.199068831401,
                   -0.172432246182, 0.161805013386, -0.100823789692)  // 2e-7
          : horner(f, 1, -0.49999988346, 0.333333256898, -0.250015829812, 0.200019740588,
                   -0.166090823116, 0.141818228913, -0.132429874592, 0.129044459664,
                   -0.0762179372123);  // 4e-9
  const Real value = k * M_LN2 + f * series;
  // Lane by lane, so that a value does not depend on its neighbours.
  const auto normal = (x >= Limits::min()) & (x <= Limits::max());
  return all_lanes(normal) ? value : choose(normal, value, x.map(exact_log<Batch>));
}

/// From the hardware's estimate y and e = 1 - x y², the result is y (1 - e)^(-1/2), as a series.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real wide_rsqrt(const Real& x) {
  using Batch = typename Real::Batch;
  const auto exact = [](const Batch& part) { return Batch(1) / xsimd::sqrt(part); };
#if XSIMD_WITH_AVX512F
  // This estimate has 14 bits. xsimd 8 asks for an instruction of the Xeon Phi.
  static_cast<void>(exact);
  const Real y = x.map([](const Batch& part) -> Batch {
    if constexpr (Real::accuracy == Accuracy::single) {
      return _mm512_rsqrt14_ps(part);
    } else {
      return _mm512_rsqrt14_pd(part);
    }
  });
  const Real e = 1.0 - (x * y) * y;
  return y * (Real::accuracy == Accuracy::full ? horner(e, 1, 0.5, 0.375, 0.3125)
                                               : horner(e, 1, 0.5));  // 6e-9
#elif XSIMD_WITH_AVX
  // This one has 11 bits, and the range of single precision.
  const Real y = x.map([](const Batch& part) { return xsimd::rsqrt(part); });
  const Real e = 1.0 - (x * y) * y;
  if constexpr (Real::accuracy == Accuracy::single) return y * horner(e, 1, 0.5);
  const Real value =
      y * (Real::accuracy == Accuracy::full ? horner(e, 1, 0.5, 0.375, 0.3125, 0.2734375)
                                            : horner(e, 1, 0.5, 0.375));
  // Outside that range y is 0 or infinite, and so e is not small.
  const auto in_range = e * e < 0.01;
  return all_lanes(in_range) ? value : choose(in_range, value, x.map(exact));
#else
  return x.map(exact);
#endif
}

}  // namespace farfield::detail

#endif
