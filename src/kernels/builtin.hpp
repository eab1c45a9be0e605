// The built-in kernels by family. Each family is a file, so that they compile side by side.
#pragma once

#include <vector>

#include "farfield/kernel.hpp"

namespace farfield::kernels {

using detail::BoundKernel;
using Scales = std::vector<double>;

BoundKernel gaussian(const Scales& scales);
BoundKernel matern(double nu, const Scales& scales);
BoundKernel laplace(const Scales& scales);
BoundKernel inverse_power(double power, const Scales& scales);
BoundKernel thin_plate(const Scales& scales);
BoundKernel multiquadric(const Scales& scales);
BoundKernel inverse_multiquadric(const Scales& scales);
BoundKernel cauchy(const Scales& scales);
BoundKernel spherical(const Scales& scales);
BoundKernel polynomial(const KernelParameters& parameters, const Scales& scales);
/// The blocks diagonal δᵢⱼ / r + rᵢ rⱼ / r³.
BoundKernel point_force(double diagonal);

}  // namespace farfield::kernels
