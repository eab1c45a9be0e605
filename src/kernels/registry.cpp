#include "kernels/registry.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/spelling.hpp"
#include "kernels/builtin.hpp"

namespace farfield {
namespace {

using kernels::Scales;
using Values = KernelParameters;

struct Registration {
  const char* name;
  detail::BoundKernel (*bind)(const Values& values, const Scales& scales);
  std::vector<double Values::*> parameters = {};
  kernels::Definiteness definiteness = {};
  BlockShape shape = {};
  /// Throws on values that only this kernel rules out.
  void (*check)(const Values& values) = nullptr;
};

/// For a kernel without parameters.
template <detail::BoundKernel (*Bind)(const Scales&)>
detail::BoundKernel plainly(const Values& /*values*/, const Scales& scales) {
  return Bind(scales);
}

void require_whole_power(const Values& values) {
  if (values.power != std::floor(values.power))
    reject("the polynomial's power must be a whole number, not ", values.power);
}

const std::vector<Registration>& registry() {
  using namespace kernels;
  static const std::vector<Registration> all{
      {"gaussian", plainly<gaussian>},
      {"exponential", [](const Values&, const Scales& s) { return matern(0.5, s); }},
      {"matern", [](const Values& v, const Scales& s) { return matern(v.nu, s); }, {&Values::nu}},
      {"laplace", plainly<laplace>},
      {"inverse_power",
       [](const Values& v, const Scales& s) { return inverse_power(v.power, s); },
       {&Values::power}},
      {"multiquadric", plainly<multiquadric>, {}, {-1, 0}},
      {"inverse_multiquadric", plainly<inverse_multiquadric>},
      {"cauchy", plainly<cauchy>},
      {"thin_plate", plainly<thin_plate>, {}, {1, 1}},
      {"spherical", plainly<spherical>},
      {"polynomial",
       polynomial,
       {&Values::power, &Values::polynomial_scale, &Values::polynomial_offset},
       {},
       {},
       require_whole_power},
      {"stokeslet", [](const Values&, const Scales&) { return point_force(1); }, {}, {}, {3, 3}},
      {"kelvin",
       [](const Values& v, const Scales&) { return point_force(3 - 4 * v.poisson); },
       {&Values::poisson},
       {},
       {3, 3}},
  };
  return all;
}

/// Null if there is none.
const Registration* registration_of(const std::string& name) {
  const auto found = std::find_if(registry().begin(), registry().end(),
                                  [&](const Registration& each) { return each.name == name; });
  return found == registry().end() ? nullptr : &*found;
}

void check_smoothness(double nu) {
  if (!(nu > 0)) reject("the Matern smoothness nu must be above 0, not ", nu);
}

void check_power(double power) {
  if (!(power > 0 && power <= 100))
    reject("the power must be above 0 and at most 100, not ", power);
}

void check_polynomial_scale(double scale) {
  if (!(scale > 0 && std::isfinite(scale)))
    reject("the polynomial's scale must be positive and finite, not ", scale);
}

void check_polynomial_offset(double offset) {
  if (!std::isfinite(offset)) reject("the polynomial's offset must be finite, not ", offset);
}

}  // namespace

const std::vector<std::string>& kernels::names() {
  static const std::vector<std::string> result = [] {
    std::vector<std::string> names;
    for (const Registration& each : registry()) names.emplace_back(each.name);
    return names;
  }();
  return result;
}

const std::vector<kernels::Parameter>& kernels::parameters() {
  static const std::vector<Parameter> all{
      {"nu", "nu", &Values::nu, check_smoothness},
      {"power", "power", &Values::power, check_power},
      {"polynomial_scale", "scale", &Values::polynomial_scale, check_polynomial_scale},
      {"polynomial_offset", "offset", &Values::polynomial_offset, check_polynomial_offset},
      {"poisson", "Poisson's ratio", &Values::poisson, check_poisson}};
  return all;
}

std::vector<kernels::Parameter> kernels::parameters_of(const std::string& name) {
  const Registration* kernel = registration_of(name);
  std::vector<Parameter> own;
  for (const Parameter& each : parameters()) {
    if (kernel != nullptr &&
        std::count(kernel->parameters.begin(), kernel->parameters.end(), each.field) > 0)
      own.push_back(each);
  }
  return own;
}

kernels::Definiteness kernels::definiteness_of(const std::string& name) {
  const Registration* kernel = registration_of(name);
  return kernel != nullptr ? kernel->definiteness : Definiteness();
}

void kernels::check_parameters(const KernelParameters& values) {
  for (const Parameter& each : parameters()) each.check(values.*each.field);
}

void kernels::check_poisson(double ratio) {
  if (!(ratio > -1 && ratio <= 0.5))
    reject("Poisson's ratio must be above -1 and at most 0.5, not ", ratio);
}

Kernel builtin_kernel(const std::string& name, const KernelParameters& parameters) {
  kernels::check_parameters(parameters);
  const Registration* kernel = registration_of(name);
  if (kernel == nullptr) reject_unknown("kernel", name, kernels::names());
  if (kernel->check != nullptr) kernel->check(parameters);
  const auto binder = [bind = kernel->bind, parameters](const Scales& scales) {
    return bind(parameters, scales);
  };
  return {name, true, binder, parameters, kernel->shape};
}

void kernels::require_scalar(const Kernel& kernel, const std::string& user) {
  if (const BlockShape shape = kernel.block_shape(); !shape.is_scalar()) {
    fail(Error::Kind::unsupported, user, " needs a scalar kernel, and ", kernel.name(),
         " has blocks of ", shape.rows, " by ", shape.columns);
  }
}

void kernels::check_length_scales(const std::vector<double>& scales) {
  if (scales.empty()) reject("no length scale was given");
  for (const double scale : scales) {
    if (!(scale >= 1e-150 && scale <= 1e150)) {
      reject("a length scale must be positive, from 1e-150 to 1e150, not ", scale);
    }
  }
}

}  // namespace farfield
