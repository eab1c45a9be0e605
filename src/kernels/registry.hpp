// The one list of the built-in kernels and of their parameters.
#pragma once

#include <string>
#include <vector>

#include "farfield/kernel.hpp"

namespace farfield::kernels {

struct Parameter {
  using Field = double KernelParameters::*;

  /// As in the options.
  const char* name;
  /// As a view shows it.
  const char* title;
  Field field;
  /// Throws unless some kernel takes the value.
  void (*check)(double value);
};

/// On which weights w a kernel matrix K has `sign` wᵀ K w ≥ 0: those that annul the polynomials up
/// to `degree`, or all weights if that is -1.
struct Definiteness {
  double sign = 1;
  int degree = -1;
};

const std::vector<std::string>& names();
const std::vector<Parameter>& parameters();

// These two take any kernel's name. A user's kernel has no parameters, and counts as definite.

/// Those that the kernel reads.
std::vector<Parameter> parameters_of(const std::string& name);
Definiteness definiteness_of(const std::string& name);

/// Throws unless every parameter is one that some kernel takes.
void check_parameters(const KernelParameters& values);
void check_poisson(double ratio);
void check_length_scales(const std::vector<double>& scales);
/// Throws on a tensor kernel, with a message that starts with `user`.
void require_scalar(const Kernel& kernel, const std::string& user);

}  // namespace farfield::kernels
