#pragma once

#include <optional>

#include "farfield/kernel.hpp"
#include "session.hpp"

namespace farfield::python {

/// What the setters of a MATFMM take. What is empty is left to the library.
struct MatrixSettings {
  std::string kernel;
  std::vector<double> length_scales;
  KernelParameters parameters;
  std::optional<double> tolerance;
  std::string method;
  std::optional<int> products;
  std::int64_t seed;
  double shift;

  /// These two are within `in_library`.
  void set_entries(Mat matrix) const;
  void set_products(Mat matrix) const;
};

/// A MATFMM on this process alone.
struct Matrix {
  Matrix(const Rows& points, const std::optional<Rows>& targets, MatrixSettings given);

  MatrixSettings settings;
  Held<Mat, MatDestroy> mat;
  /// Null, or a copy with a lower tolerance, for weights whose sums cancel.
  Held<Mat, MatDestroy> tighter;
};

}  // namespace farfield::python
