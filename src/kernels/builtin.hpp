// The built-in kernels by family. Each family is a file, so that they compile side by side.
#pragma once

#include <string>
#include <vector>

#include "farfield/kernel.hpp"

namespace farfield::kernels {

using detail::BoundKernel;
using Scales = std::vector<double>;

const std::vector<std::string>& names();

/// Throws unless every parameter is one that some kernel takes.
void check_parameters(const KernelParameters& parameters);
void check_poisson(double ratio);
void check_length_scales(const Scales& scales);
/// Throws on a tensor kernel, with a message that starts with `user`.
void require_scalar(const Kernel& kernel, const std::string& user);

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
