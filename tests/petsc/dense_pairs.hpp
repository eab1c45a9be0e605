// Eigenpairs of a whole matrix by LAPACK, to hold the iterative solvers to, pair by pair.
#pragma once

#include <numeric>

#include "dense.hpp"
#include "support/reference.hpp"

namespace test {

/// The largest few of a symmetric matrix. Vectors come one after another.
class DensePairs {
 public:
  DensePairs(const Values& table, int count)
      : size_(static_cast<int>(std::lround(std::sqrt(table.size())))) {
    farfield::petsc::Dense matrix(size_, size_);
    matrix.values = table;
    const Values all = farfield::petsc::symmetric_eigenvalues(matrix);
    for (int k = size_ - 1; k >= size_ - count; --k) {
      values.push_back(all[k]);
      vectors_.insert(vectors_.end(), matrix.column(k), matrix.column(k + 1));
    }
  }

  /// The largest error of a value, relative to that value.
  double value_error(const Values& found) const {
    double worst = 0;
    for (std::size_t k = 0; k < found.size(); ++k)
      worst = std::max(worst, std::abs(found[k] / values.at(k) - 1));
    return worst;
  }

  /// The largest sine of the angle between a vector and the dense one.
  double vector_error(const Values& found) const {
    double worst = 0;
    for (std::size_t start = 0; start < found.size(); start += size_) {
      const double* own = &found[start];
      const double along = std::inner_product(own, own + size_, &vectors_.at(start), 0.0);
      const double squares = std::inner_product(own, own + size_, own, 0.0);
      worst = std::max(worst, squares > 0 ? std::sqrt(std::abs(1 - along * along / squares)) : 1);
    }
    return worst;
  }

  Values values;

 private:
  int size_;
  Values vectors_;
};

}  // namespace test
