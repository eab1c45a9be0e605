// Dense algebra on matrices with far more rows than columns. Each thread takes bands of rows, since
// a BLAS shares such shapes badly among its own threads.
#pragma once

#include <functional>

#include "dense.hpp"

namespace farfield::lowrank {

/// Consecutive rows.
struct Band {
  int first;
  int count;

  petsc::DenseView of(petsc::DenseView all) const {
    return {all.data + first, count, all.columns, all.stride};
  }
};

/// Calls `use` for bands that cover the rows, from any thread.
void for_each_band(int rows, const std::function<void(Band)>& use);

/// Adds to `sum` what `add` contributes for each band. The result does not depend on which thread
/// takes which band.
void sum_over_bands(int rows, petsc::Dense& sum,
                    const std::function<void(Band, petsc::Dense& partial)>& add);

}  // namespace farfield::lowrank
