// Several packs that go through each operation together. A kernel's value is one long chain of
// dependent instructions, and the processor overlaps chains only if they come interleaved.
#pragma once

#include "farfield/detail/pack.hpp"

#ifdef FARFIELD_DETAIL_SIMD

namespace farfield::detail {

/// The array whose element k is `make(k)`.
template <class Parts, class Make>
KOKKOS_FORCEINLINE_FUNCTION Parts each_part(const Make& make) {
  Parts result;
  FARFIELD_DETAIL_UNROLL
  for (int k = 0; k < Parts::count; ++k) result.parts[k] = make(k);
  return result;
}

template <class Real>
struct WideMask {
  static constexpr int count = Real::count;

  typename Real::Batch::batch_bool_type parts[count];

  WideMask(bool constant = false) {  // implicit by design
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < count; ++k) parts[k] = typename Real::Batch::batch_bool_type(constant);
  }

  friend WideMask operator!(const WideMask& a) {
    return each_part<WideMask>([&](int k) { return ~a.parts[k]; });
  }
  friend WideMask operator~(const WideMask& a) { return !a; }

#define FARFIELD_DETAIL_LOGIC(name, bitwise)                                          \
  friend WideMask operator name(const WideMask& a, const WideMask& b) {               \
    return each_part<WideMask>([&](int k) { return a.parts[k] bitwise b.parts[k]; }); \
  }
  FARFIELD_DETAIL_LOGIC(&, &)
  FARFIELD_DETAIL_LOGIC(&&, &)
  FARFIELD_DETAIL_LOGIC(|, |)
  FARFIELD_DETAIL_LOGIC(||, |)
  FARFIELD_DETAIL_LOGIC(^, ^)
  FARFIELD_DETAIL_LOGIC(!=, ^)
#undef FARFIELD_DETAIL_LOGIC

  friend WideMask operator==(const WideMask& a, const WideMask& b) { return !(a ^ b); }
};

/// The type carries the accuracy that `exp`, `log` and `rsqrt` work to.
template <class BatchType, int Count, Accuracy Grade>
struct Wide {
  using Batch = BatchType;
  using Scalar = typename Batch::value_type;
  using Condition = WideMask<Wide>;
  /// For arguments that may be plain numbers, and must not take part in deduction.
  using Same = Wide;
  static constexpr int count = Count;
  static constexpr Accuracy accuracy = Grade;

  Batch parts[Count];

  Wide(double constant = 0) {  // implicit by design
    FARFIELD_DETAIL_UNROLL
    for (int k = 0; k < Count; ++k) parts[k] = Batch(static_cast<Scalar>(constant));
  }

  template <class Function>
  Wide map(const Function& function) const {
    return each_part<Wide>([&](int k) { return function(parts[k]); });
  }

  friend Wide operator+(const Wide& a) { return a; }
  friend Wide operator-(const Wide& a) {
    return a.map([](const Batch& part) { return -part; });
  }

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a type and an operator
#define FARFIELD_DETAIL_BINARY(Result, name)                                     \
  friend Result operator name(const Wide& a, const Wide& b) {                    \
    return each_part<Result>([&](int k) { return a.parts[k] name b.parts[k]; }); \
  }
  FARFIELD_DETAIL_BINARY(Wide, +)
  FARFIELD_DETAIL_BINARY(Wide, -)
  FARFIELD_DETAIL_BINARY(Wide, *)
  FARFIELD_DETAIL_BINARY(Wide, /)
  FARFIELD_DETAIL_BINARY(Condition, <)
  FARFIELD_DETAIL_BINARY(Condition, <=)
  FARFIELD_DETAIL_BINARY(Condition, >)
  FARFIELD_DETAIL_BINARY(Condition, >=)
  FARFIELD_DETAIL_BINARY(Condition, ==)
  FARFIELD_DETAIL_BINARY(Condition, !=)
#undef FARFIELD_DETAIL_BINARY
  // NOLINTEND(bugprone-macro-parentheses)

  Wide& operator+=(const Wide& b) { return *this = *this + b; }
  Wide& operator-=(const Wide& b) { return *this = *this - b; }
  Wide& operator*=(const Wide& b) { return *this = *this * b; }
  Wide& operator/=(const Wide& b) { return *this = *this / b; }
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION bool all_lanes(const WideMask<Real>& condition) {
  auto all = condition.parts[0];
  FARFIELD_DETAIL_UNROLL
  for (int k = 1; k < Real::count; ++k) all = all & condition.parts[k];
  return xsimd::all(all);
}

}  // namespace farfield::detail

#endif
