// The Matérn family, from the exponential to the Gaussian.
#include "kernels/matern_table.hpp"
#include "kernels/radial.hpp"
#include "support/views.hpp"

namespace farfield::kernels {
namespace {

struct Gaussian {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return exp(-0.5 * r2);
  }
};

/// The closed forms (1 + linear z + quadratic z²) exp(-z), with z = rate r, for ν = ½, 1½ and 2½.
struct HalfInteger {
  double rate;
  double linear;
  double quadratic;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    const Real z = rate * root(r2);
    return (1.0 + z * (linear + z * quadratic)) * exp(-z);
  }
};

/// Any ν, from the pieces of a MaternTable.
struct Tabulated {
  Vector<const double> coefficients;
  std::int64_t first_piece;
  double smallest;
  double largest;

  /// Where the coefficients of the piece that holds r2 start, and r2's place in that piece.
  KOKKOS_FUNCTION const double* find_piece(double r2, double& place, double& power) const {
    constexpr std::int64_t within_piece = (std::int64_t{1} << MaternTable::shift) - 1;
    std::int64_t bits = 0;
    memcpy(&bits, &r2, sizeof bits);
    const std::int64_t exponent = bits >> 52 << 52;
    memcpy(&power, &exponent, sizeof power);
    place = static_cast<double>(bits & within_piece) * (2.0 / (within_piece + 1)) - 1;
    return &coefficients(((bits >> MaternTable::shift) - first_piece) * MaternTable::terms);
  }

  /// The function and its derivative. The compiler drops the second where it is not used.
  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION detail::Dual<Real> evaluate(const Real& r2) const {
    constexpr int width = detail::width<Real>;
    double places[width];
    double terms[MaternTable::terms][width];
    const Real within =
        select(r2 > Real(smallest), select(r2 < Real(largest), r2, Real(largest)), Real(smallest));
    store(places, within);
    double powers[width];  // of two, below r2
    for (int lane = 0; lane < width; ++lane) {
      const double* piece = find_piece(places[lane], places[lane], powers[lane]);
      for (int k = 0; k < MaternTable::terms; ++k) terms[k][lane] = piece[k];
    }
    const Real place = load<Real>(places);
    Real logarithm(0.0);
    Real slope(0.0);
    for (int k = MaternTable::terms - 1; k >= 0; --k) {
      slope = slope * place + logarithm;
      logarithm = logarithm * place + load<Real>(terms[k]);
    }
    const Real value = select(r2 < Real(largest), exp(logarithm), Real(0.0));
    return {value, value * slope * (2.0 * MaternTable::pieces_per_octave) / load<Real>(powers)};
  }

  template <class Real>
  KOKKOS_FUNCTION Real operator()(const Real& r2) const {
    return evaluate(r2).value;
  }

  template <class Real>
  KOKKOS_FUNCTION detail::Dual<Real> operator()(const detail::Dual<Real>& r2) const {
    const detail::Dual<Real> function = evaluate(r2.value);
    return r2.through(function.value, function.slope);
  }
};

}  // namespace

BoundKernel gaussian(const Scales& scales) {
  BoundKernel bound = radial(Gaussian{}, {1, 24, true}, scales);
  bound.separable = true;
  return bound;
}

BoundKernel matern(double nu, const Scales& scales) {
  // The difference from the Gaussian is of the order 1/ν.
  if (nu > 1e18) return gaussian(scales);
  if (nu == 0.5 || nu == 1.5 || nu == 2.5) {
    return radial(HalfInteger{std::sqrt(2 * nu), nu > 1 ? 1.0 : 0.0, nu > 2 ? 1.0 / 3 : 0.0},
                  {1, 40}, scales);
  }
  const MaternTable table = tabulate_matern(nu);
  return radial(Tabulated{to_device("farfield::matern::coefficients", table.coefficients),
                          table.first_piece, table.smallest, table.largest},
                {1, 150}, scales);
}

}  // namespace farfield::kernels
