// Tensor kernels and their sums, written with none of the library's code.
#pragma once

#include "support/reference.hpp"

namespace test {

struct Tensor {
  int rows;
  int columns;
  /// Sets a block, row after row.
  std::function<void(const double* target, const double* source, double* block)> fill;

  Tensor transposed() const;
};

/// diagonal δᵢⱼ / r + rᵢ rⱼ / r³, for coordinates divided by the length scale.
Tensor point_force(double diagonal, double length_scale = 1);

/// The rows of every `step`-th target.
Values tensor_product(const Tensor& kernel, const Cloud& targets, const Cloud& sources,
                      const Values& weights, int step = 1);

/// The larger of the errors for two normal vectors together and for the constant one, on about 400
/// targets.
double tensor_error(const std::function<Values(const Values&)>& multiply, const Tensor& kernel,
                    const Cloud& targets, const Cloud& sources);

/// Every `step`-th row of that width.
Values every(int step, const Values& rows, int width);

}  // namespace test
