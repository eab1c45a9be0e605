#include "kernels/builtin.hpp"

#include <cmath>

#include "support/fail.hpp"
#include "support/spelling.hpp"

namespace farfield {
namespace {

using detail::KernelBinder;
using kernels::Scales;

std::vector<std::pair<std::string, KernelBinder>> binders(const KernelParameters& p) {
  return {
      {"gaussian", kernels::gaussian},
      {"exponential", [](const Scales& scales) { return kernels::matern(0.5, scales); }},
      {"matern", [p](const Scales& scales) { return kernels::matern(p.nu, scales); }},
      {"laplace", kernels::laplace},
      {"inverse_power", [p](const Scales& s) { return kernels::inverse_power(p.power, s); }},
      {"multiquadric", kernels::multiquadric},
      {"inverse_multiquadric", kernels::inverse_multiquadric},
      {"cauchy", kernels::cauchy},
      {"thin_plate", kernels::thin_plate},
      {"spherical", kernels::spherical},
      {"polynomial", [p](const Scales& scales) { return kernels::polynomial(p, scales); }},
      {"stokeslet", [](const Scales& /*scales*/) { return kernels::point_force(1); }},
      {"kelvin", [p](const Scales& /*scales*/) { return kernels::point_force(3 - 4 * p.poisson); }},
  };
}

}  // namespace

const std::vector<std::string>& kernels::names() {
  static const std::vector<std::string> result = [] {
    std::vector<std::string> names;
    for (const auto& entry : binders({})) names.push_back(entry.first);
    return names;
  }();
  return result;
}

void kernels::check_parameters(const KernelParameters& p) {
  if (!(p.nu > 0)) reject("the Matern smoothness nu must be above 0, not ", p.nu);
  if (!(p.power > 0 && p.power <= 100)) {
    reject("the power must be above 0 and at most 100, not ", p.power);
  }
  if (!(p.polynomial_scale > 0 && std::isfinite(p.polynomial_scale))) {
    reject("the polynomial's scale must be positive and finite, not ", p.polynomial_scale);
  }
  if (!std::isfinite(p.polynomial_offset)) {
    reject("the polynomial's offset must be finite, not ", p.polynomial_offset);
  }
  check_poisson(p.poisson);
}

void kernels::check_poisson(double ratio) {
  if (!(ratio > -1 && ratio <= 0.5))
    reject("Poisson's ratio must be above -1 and at most 0.5, not ", ratio);
}

Kernel builtin_kernel(const std::string& name, const KernelParameters& parameters) {
  kernels::check_parameters(parameters);
  if (name == "polynomial" && parameters.power != std::floor(parameters.power)) {
    reject("the polynomial's power must be a whole number, not ", parameters.power);
  }
  const int size = name == "stokeslet" || name == "kelvin" ? 3 : 1;
  for (auto& [candidate, binder] : binders(parameters)) {
    if (candidate == name) return {name, true, std::move(binder), parameters, {size, size}};
  }
  reject_unknown("kernel", name, kernels::names());
}

void kernels::require_scalar(const Kernel& kernel, const std::string& user) {
  if (const BlockShape shape = kernel.block_shape(); !shape.is_scalar()) {
    fail(Error::Kind::unsupported, user, " needs a scalar kernel, and ", kernel.name(),
         " has blocks of ", shape.rows, " by ", shape.columns);
  }
}

void kernels::check_length_scales(const Scales& scales) {
  if (scales.empty()) reject("no length scale was given");
  for (const double scale : scales) {
    if (!(scale >= 1e-150 && scale <= 1e150)) {
      reject("a length scale must be positive, from 1e-150 to 1e150, not ", scale);
    }
  }
}

}  // namespace farfield
