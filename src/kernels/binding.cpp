#include "kernels/binding.hpp"

#include "base/fail.hpp"
#include "kernels/tensor_evaluator.hpp"

namespace farfield {

struct detail::KernelAccess {
  static const KernelBinder& binder_of(const Kernel& kernel) { return kernel.binder_; }
};

std::vector<double> scales_by_dimension(const Kernel& kernel, std::int64_t dimension) {
  std::vector<double> scales = kernel.length_scales();
  if (scales.size() <= 1) scales = std::vector<double>(dimension, scales.empty() ? 1 : scales[0]);
  if (count_of(scales) != dimension) {
    reject(scales.size(), " length scales were given for points in ", dimension, " dimensions");
  }
  return scales;
}

detail::BoundKernel bind_kernel(const Kernel& kernel, const std::vector<double>& scales) {
  detail::BoundKernel bound = detail::KernelAccess::binder_of(kernel)(scales);
  if (const int own = bound.traits.dimension; own != 0 && own != count_of(scales))
    reject("the kernel takes points in ", own, " dimensions, not ", scales.size());
  if (shape_of(*bound.evaluator).is_scalar()) bound.evaluator = entry_of(bound.evaluator, 0, 0);
  return bound;
}

detail::BoundKernel transposed_kernel(detail::BoundKernel kernel) {
  kernel.evaluator = kernel.evaluator->transposed();
  for (auto& companion : kernel.companions) companion = companion->transposed();
  kernel.differentiate = nullptr;
  return kernel;
}

Kernel transposed_kernel(const Kernel& kernel) {
  const auto binder = [kernel](const std::vector<double>& scales) {
    return transposed_kernel(bind_kernel(kernel, scales));
  };
  const BlockShape shape = kernel.block_shape();
  return {"transposed " + kernel.name(), kernel.symmetric(), binder, kernel.parameters(),
          BlockShape{shape.columns, shape.rows}};
}

}  // namespace farfield
