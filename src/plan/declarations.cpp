#include "plan/declarations.hpp"

#include <algorithm>
#include <cmath>

#include "near/entries.hpp"
#include "support/fail.hpp"

namespace farfield {
namespace {

constexpr int probes = 2 * lanes;

/// k(x(·, i), y(·, i)) for each probe i.
template <class X, class Y>
std::vector<double> paired_values(const detail::Evaluator& kernel, int dimension, X x, Y y) {
  const auto block = exact_block(kernel, make_point_set(dimension, probes, x),
                                 make_point_set(dimension, probes, y));
  std::vector<double> result(probes);
  for (int i = 0; i < probes; ++i) result[i] = block(i, i);
  return result;
}

void require_equal(const std::vector<double>& values, double factor,
                   const std::vector<double>& others, const char* trait, const char* other_name) {
  double largest = 0;
  for (const double value : values) largest = std::fmax(largest, std::abs(value));
  for (int i = 0; i < probes; ++i) {
    // Loose, since a kernel may be evaluated to few digits. NaN is left to the check that says
    // where.
    if (std::abs(others[i] / factor - values[i]) > 1e-4 * largest + 1e-250) {
      reject("the kernel is declared ", trait, ", but k(x, y) = ", values[i], " where ", other_name,
             " = ", others[i]);
    }
  }
}

}  // namespace

void check_declarations(const detail::BoundKernel& kernel, const HostCoordinates& targets,
                        const HostCoordinates& sources, const std::vector<double>& length_scales) {
  const KernelTraits& traits = kernel.traits;
  const int dimension = static_cast<int>(sources.extent(0));
  if (traits.symmetric && traits.antisymmetric) {
    reject("a kernel cannot be both symmetric and antisymmetric");
  }
  if (traits.homogeneity && !std::isfinite(*traits.homogeneity)) {
    reject("the kernel's degree of homogeneity is ", *traits.homogeneity);
  }
  if (traits.dimension != 0 && traits.dimension != dimension) {
    reject("the kernel takes points in ", traits.dimension, " dimensions, not ", dimension);
  }
  if (targets.extent(1) == 0 || sources.extent(1) == 0) return;

  const auto unit = [&](int d) { return kernel.radial ? 1 : length_scales[d]; };
  const auto x = [&](int d, int i) { return targets(d, i * targets.extent(1) / probes) / unit(d); };
  const auto y = [&](int d, int i) {
    const std::size_t count = sources.extent(1);
    return sources(d, (i * count / probes + 1 + i % 2 * count / 2) % count) / unit(d);
  };
  const auto values = [&](auto a, auto b) {
    return paired_values(*kernel.evaluator, dimension, a, b);
  };
  const auto doubled = [](auto a) { return [a](int d, int i) { return 2 * a(d, i); }; };

  if (traits.homogeneity) {
    require_equal(values(x, y), std::exp2(*traits.homogeneity), values(doubled(x), doubled(y)),
                  "homogeneous", "k(2x, 2y)");
  }
  if (kernel.radial) return;
  if (traits.symmetric) require_equal(values(x, y), 1, values(y, x), "symmetric", "k(y, x)");
  if (traits.antisymmetric)
    require_equal(values(x, y), -1, values(y, x), "antisymmetric", "k(y, x)");
  if (traits.translation_invariant) {
    const auto origin = [](int /*d*/, int /*i*/) { return 0.0; };
    const auto difference = [&](int d, int i) { return y(d, i) - x(d, i); };
    require_equal(values(x, y), 1, values(origin, difference), "translation-invariant",
                  "k(0, y - x)");
  }
}

}  // namespace farfield
