#pragma once

#include "farfield/regression.h"
#include "petsc/fixture.hpp"
#include "support/kriging.hpp"

namespace test {

/// A KRR on the tests' plain vectors. Results are whole on every rank.
class Regression {
 public:
  /// `values` come row after row, and may be empty.
  Regression(const Cloud& points, const Values& values, const std::string& options);

  operator KRR() const { return krr_; }  // implicit, to pass it to the library
  Mat matrix() const;

  Regression& fit();
  Values predictions(const Cloud& targets) const;
  Values variances(const Cloud& targets) const;
  Values weights() const;

  PetscInt iterations = 0;
  double residual = 0;
  PetscBool converged = PETSC_FALSE;

 private:
  Options options_;
  farfield::petsc::Owned<KRR, KRRDestroy> krr_;
};

/// This rank's rows of a table.
const double* own_rows(const Values& table, int columns = 1);

}  // namespace test
