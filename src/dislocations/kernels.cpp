#include "dislocations/kernels.hpp"

#include "dislocations/shifted.hpp"
#include "farfield/detail/blocks.hpp"
#include "kernels/tensor_evaluator.hpp"

namespace farfield::dislocations {
namespace {

/// The derivatives (6.2) of R = sqrt(r² + a²).
template <class Real>
class Derivatives {
 public:
  KOKKOS_FORCEINLINE_FUNCTION Derivatives(Point<Real> x, Point<Real> y, double core_radius) {
    const Triple<Real> r{x[0] - y[0], x[1] - y[1], x[2] - y[2]};
    inverse_ = rsqrt(r.dot(r) + core_radius * core_radius);
    for (int d = 0; d < 3; ++d) first_[d] = r[d] * inverse_;
  }

  KOKKOS_FORCEINLINE_FUNCTION Real second(int i, int j) const {
    return (Real(i == j ? 1.0 : 0.0) - first_[i] * first_[j]) * inverse_;
  }
  KOKKOS_FORCEINLINE_FUNCTION Real third(int i, int j, int k) const {
    Real sum = 3.0 * first_[i] * first_[j] * first_[k];
    if (j == k) sum -= first_[i];
    if (i == k) sum -= first_[j];
    if (i == j) sum -= first_[k];
    return sum * inverse_ * inverse_;
  }

 private:
  Real inverse_;
  Real first_[3];
};

struct Hessian {
  double core_radius;

  template <class Real>
  KOKKOS_FUNCTION void operator()(Point<Real> x, Point<Real> y, Real (&block)[1][6]) const {
    const Derivatives<Real> r(x, y, core_radius);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j <= i; ++j) block[0][voigt(i, j)] = r.second(i, j);
    }
  }
};

/// The integrand of (2.3).
struct StressBlock {
  Medium medium;

  template <class Real>
  KOKKOS_FUNCTION void operator()(Point<Real> x, Point<Real> y, Real (&block)[6][9]) const {
    const Derivatives<Real> r(x, y, medium.core_radius);
    for (int m = 0; m < 3; ++m) {
      const Real slope = r.third(m, 0, 0) + r.third(m, 1, 1) + r.third(m, 2, 2);
      // ε(n, m, k) = 1
      const int k = (m + 1) % 3;
      const int n = (m + 2) % 3;
      for (int i = 0; i < 3; ++i) {
        block[voigt(i, n)][3 * k + i] += (i == n ? 2.0 : 1.0) * slope;
        block[voigt(i, k)][3 * n + i] -= (i == k ? 2.0 : 1.0) * slope;
        for (int j = 0; j <= i; ++j) {
          const Real term = medium.kappa * (i == j ? r.third(i, j, m) - slope : r.third(i, j, m));
          block[voigt(i, j)][3 * k + n] += term;
          block[voigt(i, j)][3 * n + k] -= term;
        }
      }
    }
  }
};

/// In the integrand of (2.8), what multiplies ∇²R between bⱼ tₖ and the component `from`.
KOKKOS_FORCEINLINE_FUNCTION double laplacian_factor(double kappa, int j, int k, int from) {
  return (from == 3 * j + k ? kappa : 0) - (from == 3 * k + j ? kappa - 2 : 0) -
         (j == k && from % 4 == 0 ? 1 : 0);
}

struct EnergyBlock {
  Medium medium;

  template <class Real>
  KOKKOS_FUNCTION void operator()(Point<Real> x, Point<Real> y, Real (&block)[9][9]) const {
    const Derivatives<Real> r(x, y, medium.core_radius);
    const Real laplacian = r.second(0, 0) + r.second(1, 1) + r.second(2, 2);
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) {
        for (int from = 0; from < 9; ++from)
          block[3 * j + k][from] = laplacian_factor(medium.kappa, j, k, from) * laplacian;
        for (int i = 0; i < 3; ++i) block[3 * j + k][3 * i + k] -= medium.kappa * r.second(i, j);
      }
    }
  }
};

KernelTraits invariant_traits() {
  KernelTraits traits;
  traits.translation_invariant = true;
  return traits;
}

/// With N the shifted expansions, the stress is ∇²R N + κ (∇∇R - I ∇²R) tr N / 2. The expansions
/// hold half of N's diagonal.
std::vector<TensorTerm> stress_terms(const detail::TensorEvaluator& hessian, double kappa) {
  std::vector<TensorTerm> terms{{hessian.combination(components(6, {0, 1, 2})), {}, true, 0}};
  for (int k = 0; k < 6; ++k) {
    terms[0].routes.push_back({components(6, {k}, k < 3 ? 2 : 1), components(6, {k})});
    terms.push_back({hessian.combination(k < 3 ? components(6, {(k + 1) % 3, (k + 2) % 3}, -1)
                                               : components(6, {k})),
                     {{components(6, {0, 1, 2}, kappa), components(6, {k})}},
                     true,
                     k < 3 ? 0 : 7 - (1 << (k - 3))});
  }
  return terms;
}

/// ∇²R acts on all 9 components. ∇∇R acts on each column of them, as a symmetric block.
std::vector<TensorTerm> energy_terms(const detail::TensorEvaluator& hessian, double kappa) {
  std::vector<TensorTerm> terms{{hessian.combination(components(6, {0, 1, 2})), {}, true, 0}};
  for (int to = 0; to < 9; ++to) {
    std::vector<double> factors(9);
    for (int from = 0; from < 9; ++from)
      factors[from] = laplacian_factor(kappa, to / 3, to % 3, from);
    terms[0].routes.push_back({factors, components(9, {to})});
  }
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      std::vector<double> coefficients(6);
      for (int other = 0; other < 3 && i == j; ++other) coefficients[voigt(i, other)] = -1;
      coefficients[voigt(i, j)] = 1;
      terms.push_back(
          {hessian.combination(coefficients), {}, true, i == j ? -1 : (1 << i) + (1 << j)});
      for (int k = 0; k < 3; ++k) {
        terms.back().routes.push_back(
            {components(9, {3 * i + k, 3 * j + k}, -kappa), components(9, {3 * i + k, 3 * j + k})});
      }
    }
  }
  return terms;
}

}  // namespace

detail::BoundKernel density_kernel(Quantity quantity, const Medium& medium) {
  const bool is_energy = quantity == Quantity::energy;
  detail::BoundKernel kernel =
      is_energy ? detail::bind_blocks<Pack, 9, 9>(EnergyBlock{medium}, invariant_traits())
                : detail::bind_blocks<Pack, 6, 9>(StressBlock{medium}, invariant_traits());
  kernel.transfers = is_energy ? 27 : 12;
  return kernel;
}

std::shared_ptr<TransferScheme> density_scheme(Quantity quantity, const Medium& medium,
                                               StressScheme scheme, int single_orders) {
  const auto degree = [&](double value) {
    return medium.core_radius == 0 ? std::optional(value) : std::nullopt;
  };
  if (scheme == StressScheme::plain)
    return tensor_scheme(terms_of(density_kernel(quantity, medium)), degree(-2), single_orders);
  const auto hessian =
      detail::bind_blocks<Pack, 1, 6>(Hessian{medium.core_radius}, invariant_traits()).evaluator;
  if (quantity == Quantity::energy)
    return tensor_scheme(energy_terms(*hessian->tensor(), medium.kappa), degree(-1), single_orders);
  return shifted_scheme(
      tensor_scheme(stress_terms(*hessian->tensor(), medium.kappa), degree(-1), single_orders));
}

}  // namespace farfield::dislocations
