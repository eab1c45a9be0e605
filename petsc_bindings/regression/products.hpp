// The kernel matrices that a regression makes for itself.
#pragma once

#include "distributed/rows.hpp"
#include "errors.hpp"
#include "farfield/operator.hpp"
#include "problem/hints.hpp"

namespace farfield::regression {

/// A kernel, and how to multiply with it.
struct Products {
  MPI_Comm comm;
  Kernel kernel;
  Settings settings;
  /// If not, each use chooses the tolerance that it needs.
  bool tolerance_is_given;
  Usage usage = {};

  /// From a MATFMM. Misses are left to the checks on exact rows.
  static Products of(Mat matrix);

  /// Within the range that a plan allows, unless one is given.
  Products with_tolerance(double tolerance) const;
  Products exact() const;
  /// For that many products, each of a block of `width` columns, whatever the settings say.
  Products for_blocks(double count, double width) const;

  Operator plan(PointList targets, PointList sources, Earlier earlier = {}) const;
  /// A MATFMM, which plans at its first product.
  void create_matrix(const SpreadRows& points, petsc::OwnedMat& matrix) const;
};

/// K or Kᵀ times a table that has a row for each source.
std::vector<double> multiply(const Operator& matrix, PointList weights, bool transpose = false);

/// Exact sums on a sample of the targets.
class ExactRows {
 public:
  ExactRows(const Products& products, const SpreadRows& targets, const SpreadRows& sources,
            std::int64_t count);

  /// This rank's, among the targets.
  const std::vector<int>& rows() const { return rows_; }
  /// The targets that each stands for.
  double multiplicity() const { return multiplicity_; }
  std::vector<double> sums(PointList weights) const { return multiply(matrix_, weights); }

 private:
  std::vector<int> rows_;
  double multiplicity_;
  Operator matrix_;
};

}  // namespace farfield::regression
