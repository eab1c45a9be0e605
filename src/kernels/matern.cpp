// The Matérn family, from the exponential to the Gaussian.
#include "base/views.hpp"
#include "kernels/matern_table.hpp"
#include "kernels/radial.hpp"

namespace farfield::kernels {
namespace {

struct Gaussian {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return exp(-0.5 * r2);
  }
};

struct Exponential {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return exp(-root(r2));
  }
};

/// The closed forms (1 + z + quadratic z²) exp(-z), with z = rate r, for ν = 1½ and 2½.
struct HalfInteger {
  double rate;
  double quadratic;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    const Real z = rate * root(r2);
    return (1.0 + z * (1.0 + z * quadratic)) * exp(-z);
  }

  /// The derivative in closed form, since the product rule would cancel for small r.
  template <class Real>
  KOKKOS_FUNCTION detail::Dual<Real> operator()(const detail::Dual<Real>& r2) const {
    const Real z = rate * root(r2.value);
    const Real factor = rate * (1 - 2 * quadratic + z * quadratic);
    return r2.through((*this)(r2.value), -0.5 * rate * factor * exp(-z));
  }
};

using detail::same_bits;

#ifdef FARFIELD_DETAIL_SIMD
using Integers = xsimd::batch<std::int64_t>;
Integers bits_of(const Pack& value) { return same_bits<Integers>(value); }
Pack real_of(const Integers& bits) { return same_bits<Pack>(bits); }
Pack gather(const double* table, const Integers& index) { return Pack::gather(table, index); }
#else
KOKKOS_INLINE_FUNCTION std::int64_t bits_of(double value) { return same_bits<std::int64_t>(value); }
KOKKOS_INLINE_FUNCTION double real_of(std::int64_t bits) { return same_bits<double>(bits); }
KOKKOS_INLINE_FUNCTION double gather(const double* table, std::int64_t index) {
  return table[index];
}
#endif

/// Any ν, from the pieces of a MaternTable.
struct Tabulated {
  Vector<const double> coefficients;
  std::int64_t first_piece;
  double smallest;
  double largest;

  explicit Tabulated(const MaternTable& table)
      : coefficients(to_device("farfield::matern::coefficients", table.coefficients)),
        first_piece(table.first_piece),
        smallest(table.smallest),
        largest(table.largest) {}

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    const Real within =
        select(r2 > Real(smallest), select(r2 < Real(largest), r2, Real(largest)), Real(smallest));
    const auto bits = bits_of(within);
    using Bits = decltype(bits_of(within));
    const Bits piece = ((bits >> MaternTable::shift) - Bits(first_piece)) << MaternTable::term_bits;
    // The bits below the piece's, as a number from 2 to 4.
    constexpr std::int64_t inner = (std::int64_t{1} << MaternTable::shift) - 1;
    const Real place =
        real_of(((bits & Bits(inner)) << (52 - MaternTable::shift)) | Bits(std::int64_t{1} << 62)) -
        3.0;
    Real logarithm(0.0);
    FARFIELD_DETAIL_UNROLL
    for (int k = MaternTable::terms - 1; k >= 0; --k) {
      logarithm = logarithm * place + gather(coefficients.data() + k, piece);
    }
    return select(r2 < Real(largest), exp(logarithm), Real(0.0));
  }

  /// For the table of the slope. A gradient has no use for the value.
  template <class Real>
  KOKKOS_FUNCTION detail::Dual<Real> operator()(const detail::Dual<Real>& r2) const {
    return r2.through(Real(0.0), -(*this)(r2.value));
  }
};

}  // namespace

BoundKernel gaussian(const Scales& scales) {
  BoundKernel bound = radial(Gaussian{}, {1, {34, 20}, true}, scales);
  bound.separable = true;
  return bound;
}

BoundKernel matern(double nu, const Scales& scales) {
  // The difference from the Gaussian is of the order 1/ν.
  if (nu > 1e18) return gaussian(scales);
  if (nu == 0.5) return radial(Exponential{}, {1, {44, 26}}, scales);
  if (nu == 1.5 || nu == 2.5) {
    return radial(HalfInteger{std::sqrt(2 * nu), nu > 2 ? 1.0 / 3 : 0.0}, {1, {50, 32}}, scales);
  }
  const auto tabulated = [nu, scales](MaternTable::Of what) {
    return radial<false>(Tabulated(tabulate_matern(nu, what)), {1, {190, 190}}, scales);
  };
  BoundKernel bound = tabulated(MaternTable::Of::value);
  // Differentiating the table would leave only its rounding near 0.
  bound.differentiate = [tabulated, slope = std::make_shared<detail::Differentiator>()](int axis) {
    if (!*slope) *slope = tabulated(MaternTable::Of::slope).differentiate;
    return (*slope)(axis);
  };
  return bound;
}

}  // namespace farfield::kernels
