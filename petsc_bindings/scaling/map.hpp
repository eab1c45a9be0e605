// Classical scaling (Blanchard's thesis, chapter 8). All of it is collective.
#pragma once

#include "lowrank/factors.hpp"

namespace farfield::scaling {

using lowrank::Block;
using lowrank::Operand;

/// The inner products of the centred items, S = -P D² P / 2 or P K P.
struct Similarities {
  Similarities(const Operand& given, bool is_kernel);

  Operand matrix;
  /// -1/2 or 1.
  double factor;
  std::vector<double> diagonal;
  /// The factor times the means of the given rows, but for a constant.
  std::vector<double> row_means;
  /// The error of the entries or the products, as a share of the largest eigenvalue.
  double rounding;
};

class Map {
 public:
  /// From the leading eigenpairs, with their remainder. Columns of zeros fill it to `columns`.
  Map(const Similarities& similarities, lowrank::Factors factors, int columns, bool fixes_signs);

  /// The last axis's eigenvalue over the first's.
  double least_share() const { return axes > 0 ? values[axes - 1] / values[0] : 1; }
  /// Gower's formula, for the matrix between new items and the map's.
  petsc::Dense place(const Operand& between) const;

  std::vector<double> values;
  /// How many of them are positive.
  int axes = 0;
  /// This rank's rows.
  petsc::Dense coordinates;
  std::vector<double> leverages;
  std::vector<double> negative_values;
  double negative_share = 0;
  double distortion = 0;

 private:
  lowrank::Shape shape_;
  double factor_;
  /// What `place` takes off each axis.
  std::vector<double> offsets_;
};

/// How far the rounding of a table can move the first of the values that were taken for zero, as a
/// share of the largest. One distant item raises the largest value, and leaves that as it is.
double rounding_at_first_zero(const Similarities& similarities, const lowrank::Factors& factors);

/// The eigenpairs behind some coordinates. Throws unless they are a map of these similarities.
lowrank::Factors factors_of_map(const Similarities& similarities, petsc::DenseView coordinates,
                                std::uint64_t seed);

}  // namespace farfield::scaling
