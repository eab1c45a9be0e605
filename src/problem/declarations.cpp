#include "problem/declarations.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "base/fail.hpp"
#include "kernels/tensor_evaluator.hpp"
#include "near/entries.hpp"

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

/// Tries the declarations on the pairs (x(·, i), y(·, i)).
template <class X, class Y>
void try_pairs(const detail::BoundKernel& kernel, int dimension, double tolerance, X x, Y y) {
  const KernelTraits& traits = kernel.traits;
  const auto values_at = [&](auto a, auto b) {
    return paired_values(*kernel.evaluator, dimension, a, b);
  };
  const std::vector<double> values = values_at(x, y);
  double largest = 0;
  for (const double value : values) largest = std::fmax(largest, std::abs(value));
  const auto require = [&](double factor, const std::vector<double>& others, const char* trait,
                           const char* name) {
    for (int i = 0; i < probes; ++i) {
      // NaN is left to the check that says where.
      if (std::abs(others[i] / factor - values[i]) >
          std::max(tolerance, 1e-11) * largest + 1e-250) {
        reject(std::setprecision(12), "the kernel is declared ", trait,
               ", but k(x, y) = ", values[i], " where ", name, " = ", others[i],
               kernel.evaluator->tensor() != nullptr ? ", for a weighted sum of the entries" : "");
      }
    }
  };
  if (traits.homogeneity) {
    const auto doubled = [](auto a) { return [a](int d, int i) { return 2 * a(d, i); }; };
    require(std::exp2(*traits.homogeneity), values_at(doubled(x), doubled(y)), "homogeneous",
            "k(2x, 2y)");
  }
  if (kernel.scales_itself) return;
  if (traits.symmetric || traits.antisymmetric) {
    require(traits.symmetric ? 1 : -1,
            paired_values(*kernel.evaluator->transposed(), dimension, x, y),
            traits.symmetric ? "symmetric" : "antisymmetric", "k(y, x)");
  }
  if (const auto* tensor = kernel.evaluator->tensor();
      tensor != nullptr && traits.symmetric_blocks) {
    require(1, paired_values(*tensor->flipped_mixture(), dimension, x, y),
            "to have symmetric blocks", "its transpose");
  }
  if (traits.translation_invariant) {
    const auto origin = [](int /*d*/, int /*i*/) { return 0.0; };
    const auto difference = [&](int d, int i) { return y(d, i) - x(d, i); };
    require(1, values_at(origin, difference), "translation-invariant", "k(0, y - x)");
  }
}

}  // namespace

void check_declarations(const detail::BoundKernel& kernel, const HostCoordinates& targets,
                        const HostCoordinates& sources, const std::vector<double>& length_scales,
                        double tolerance) {
  const KernelTraits& traits = kernel.traits;
  const int dimension = static_cast<int>(sources.extent(0));
  if (traits.symmetric && traits.antisymmetric) {
    reject("a kernel cannot be both symmetric and antisymmetric");
  }
  if (traits.homogeneity && !std::isfinite(*traits.homogeneity)) {
    reject("the kernel's degree of homogeneity is ", *traits.homogeneity);
  }
  if (targets.extent(1) == 0 || sources.extent(1) == 0) return;

  const auto unit = [&](int d) { return kernel.scales_itself ? 1 : length_scales[d]; };
  const auto x = [&](int d, int i) { return targets(d, i * targets.extent(1) / probes) / unit(d); };
  const auto y = [&](int d, int i) {
    const std::size_t count = sources.extent(1);
    return sources(d, (i * count / probes + 1 + i % 2 * count / 2) % count) / unit(d);
  };
  try_pairs(kernel, dimension, tolerance, x, y);
  if (!traits.translation_invariant || kernel.scales_itself) return;
  // A short kernel is 0 for all those pairs, so these come ever closer.
  try_pairs(kernel, dimension, tolerance, x,
            [&](int d, int i) { return x(d, i) + std::ldexp(y(d, i) - x(d, i), -1 - i); });
}

}  // namespace farfield
