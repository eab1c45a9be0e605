#include "kernels/matern_table.hpp"

#include <algorithm>
#include <array>
#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <cstring>

namespace farfield::kernels {
namespace {

using Wide = long double;
constexpr int terms = MaternTable::terms;

/// log ∫ exp(ν (1 + t - eᵗ) - r² e⁻ᵗ / 2) dt, by the trapezoid rule about the peak. For large ν the
/// integrand is close to a Gaussian, on which that rule converges at once.
Wide log_mixture(Wide nu, Wide r2) {
  const Wide peak = std::log1p(r2 / nu / (1 + std::sqrt(1 + 2 * r2 / nu)));
  const auto exponent = [&](Wide t) {
    // eᵗ - 1 - t by its series where the difference would cancel.
    const Wide excess =
        std::abs(t) > 1e-3L
            ? std::expm1(t) - t
            : t * t / 2 * (1 + t / 3 * (1 + t / 4 * (1 + t / 5 * (1 + t / 6 * (1 + t / 7)))));
    return -nu * excess - r2 * std::exp(-t) / 2;
  };
  const Wide step = 0.5L / std::sqrt(nu * std::exp(peak) + r2 * std::exp(-peak) / 2);
  const Wide top = exponent(peak);
  Wide sum = 0;
  for (int k = -30; k <= 30; ++k) sum += std::exp(exponent(peak + k * step) - top);
  return top + std::log(sum * step);
}

/// log(2^(1-ν) / Γ(ν) z^ν K_ν(z)) with z = sqrt(2 ν r²). For large ν those factors overflow, and it
/// is taken as the mixture of Gaussians that it is.
Wide log_matern(Wide nu, Wide r2) {
  if (nu > 40) return log_mixture(nu, r2) - log_mixture(nu, 0);
  const Wide z = std::sqrt(2 * nu * r2);
  return std::log(2 * std::pow(z / 2, nu) * boost::math::cyl_bessel_k(nu, z) / std::tgamma(nu));
}

/// log(-df/d(r²)) = log(ν (z/2)^(ν-1) K_(ν-1)(z) / Γ(ν)), a multiple of the function for ν - 1.
Wide log_slope(Wide nu, Wide r2) {
  if (nu > 2) return std::log(nu / (2 * (nu - 1))) + log_matern(nu - 1, r2 * nu / (nu - 1));
  const Wide z = std::sqrt(2 * nu * r2);
  return std::log(nu * std::pow(z / 2, nu - 1) * boost::math::cyl_bessel_k(std::abs(nu - 1), z) /
                  std::tgamma(nu));
}

std::int64_t piece_of(double r2) {
  std::int64_t bits = 0;
  std::memcpy(&bits, &r2, sizeof bits);
  return bits >> MaternTable::shift;
}

double start_of(std::int64_t piece) {
  const std::int64_t bits = piece << MaternTable::shift;
  double r2 = 0;
  std::memcpy(&r2, &bits, sizeof r2);
  return r2;
}

/// The interpolant at Chebyshev nodes of [low, high], in powers of the place in it.
std::array<Wide, terms> fit(Wide (*function)(Wide, Wide), Wide nu, Wide low, Wide high) {
  std::array<Wide, terms> nodes{};
  std::array<Wide, terms> c{};
  for (int k = 0; k < terms; ++k) {
    nodes[k] = std::cos(M_PI * (k + 0.5) / terms);
    c[k] = function(nu, low + (high - low) * (nodes[k] + 1) / 2);
  }
  // Björck and Pereyra: divided differences, then from Newton's form to powers.
  for (int k = 1; k < terms; ++k) {
    for (int i = terms - 1; i >= k; --i) c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - k]);
  }
  for (int k = terms - 2; k >= 0; --k) {
    for (int i = k; i < terms - 1; ++i) c[i] -= nodes[k] * c[i + 1];
  }
  return c;
}

}  // namespace

MaternTable tabulate_matern(double nu, MaternTable::Of what) {
  const bool slope = what == MaternTable::Of::slope;
  MaternTable table;
  // f leaves its value at 0 as (r²)^min(ν, 1), but for a logarithm at ν = 1. Its slope has ν - 1.
  const double exponent = std::clamp(slope ? nu - 1 : nu, 1e-3, 1.0);
  table.smallest = std::exp2(std::max(slope ? -600.0 : -1022.0, std::floor(-62 / exponent)));
  table.largest = 1;
  while (table.largest < 0x1p1020 && log_matern(nu, table.largest) > -700) table.largest *= 2;
  table.first_piece = piece_of(table.smallest);
  for (std::int64_t piece = table.first_piece; piece <= piece_of(table.largest); ++piece) {
    for (const Wide term :
         fit(slope ? log_slope : log_matern, nu, start_of(piece), start_of(piece + 1))) {
      table.coefficients.push_back(static_cast<double>(term));
    }
  }
  return table;
}

}  // namespace farfield::kernels
