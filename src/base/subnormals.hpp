#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace farfield {

/// Floats reach the subnormal numbers early, and each one stalls an x86 processor.
class WithoutSubnormals {
 public:
#ifdef __SSE__
  explicit WithoutSubnormals(bool is_needed) {
    _mm_setcsr(saved_ | (is_needed ? flush_results | flush_inputs : 0));
  }
  WithoutSubnormals(const WithoutSubnormals&) = delete;
  WithoutSubnormals& operator=(const WithoutSubnormals&) = delete;
  ~WithoutSubnormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_inputs = 0x40;
  unsigned saved_ = _mm_getcsr();
#else
  explicit WithoutSubnormals(bool /*is_needed*/) {}
#endif
};

}  // namespace farfield
