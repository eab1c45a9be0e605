#include "farfield/kernel.hpp"

#include "base/fail.hpp"
#include "kernels/registry.hpp"

namespace farfield {
namespace {

detail::BoundKernel component_of(const detail::BoundKernel& kernel, int axis, int dimension) {
  if (axis >= dimension)
    reject("there is no derivative along axis ", axis, " in ", dimension, " dimensions");
  if (!kernel.differentiate) {
    fail(Error::Kind::unsupported,
         "only scalar kernels that are built in or functors have a derivative; for any other, "
         "or for a second derivative, write it as a kernel of its own");
  }
  detail::BoundKernel result{kernel.differentiate(axis), kernel.traits, 1.6 * kernel.operations};
  result.scales_itself = kernel.scales_itself;
  KernelTraits& traits = result.traits;
  traits.symmetric = traits.translation_invariant && kernel.traits.antisymmetric;
  traits.antisymmetric = traits.translation_invariant && kernel.traits.symmetric;
  // It is 0 where points coincide. The mark also keeps a kernel that declared something from the
  // direct sum.
  traits.singular = traits.singular || kernel.traits.symmetric || kernel.traits.antisymmetric;
  if (traits.homogeneity) *traits.homogeneity -= 1;
  // In many dimensions they would cost the check too much, and a component is held to its own norm.
  for (int d = 0; d < dimension && dimension <= 7; ++d) {
    if (d != axis) result.companions.push_back(kernel.differentiate(d));
  }
  return result;
}

}  // namespace

Kernel Kernel::with_length_scales(std::vector<double> scales) const {
  kernels::check_length_scales(scales);
  Kernel result = *this;
  result.length_scales_ = std::move(scales);
  return result;
}

Kernel Kernel::derivative(int axis) const {
  if (axis < 0) reject("there is no derivative along axis ", axis);
  Kernel result = *this;
  result.name_ = text("derivative ", axis, " of ", name_);
  result.symmetric_ = false;
  result.binder_ = [binder = binder_, axis](const std::vector<double>& scales) {
    return component_of(binder(scales), axis, static_cast<int>(scales.size()));
  };
  return result;
}

}  // namespace farfield
