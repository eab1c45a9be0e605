// The BLAS that set-up calls, on matrices that lie column after column.
#pragma once

#include <cstddef>

extern "C" {
void dgemm_(const char* a_way, const char* b_way, const int* rows, const int* columns,
            const int* depth, const double* factor, const double* a, const int* a_stride,
            const double* b, const int* b_stride, const double* keep, double* c,
            const int* c_stride, std::size_t, std::size_t);
void dsyrk_(const char* part, const char* way, const int* size, const int* depth,
            const double* factor, const double* a, const int* a_stride, const double* keep,
            double* c, const int* c_stride, std::size_t, std::size_t);
void dtrsm_(const char* side, const char* part, const char* way, const char* diagonal,
            const int* rows, const int* columns, const double* factor, const double* a,
            const int* a_stride, double* b, const int* b_stride, std::size_t, std::size_t,
            std::size_t, std::size_t);
}

namespace farfield::blas {

/// c = factor a b + keep c, where c has that many rows and columns. `ways` has 'N' or 'T' for a and
/// for b.
inline void multiply(const char* ways, int rows, int columns, int depth, double factor,
                     const double* a, int a_stride, const double* b, int b_stride, double keep,
                     double* c, int c_stride) {
  if (rows > 0 && columns > 0 && depth > 0)
    dgemm_(ways, ways + 1, &rows, &columns, &depth, &factor, a, &a_stride, b, &b_stride, &keep, c,
           &c_stride, 1, 1);
}

/// The lower triangle of c = factor a aᵀ + keep c for the way "N", and with aᵀ a for "T".
inline void square(const char* way, int size, int depth, double factor, const double* a,
                   int a_stride, double keep, double* c, int c_stride) {
  if (size > 0 && depth > 0)
    dsyrk_("L", way, &size, &depth, &factor, a, &a_stride, &keep, c, &c_stride, 1, 1);
}

/// b = upper⁻¹ b
inline void solve_upper(int rows, int columns, const double* upper, int upper_stride, double* b,
                        int b_stride) {
  const double one = 1;
  if (rows > 0 && columns > 0)
    dtrsm_("L", "U", "N", "N", &rows, &columns, &one, upper, &upper_stride, b, &b_stride, 1, 1, 1,
           1);
}

}  // namespace farfield::blas
