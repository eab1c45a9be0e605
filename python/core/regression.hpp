#pragma once

#include "farfield/regression.h"
#include "session.hpp"

namespace farfield::python {

/// A KRR that has a model.
struct Regression {
  /// Throws unless they have the model's dimension.
  PetscInt count_targets(const Rows& targets) const;

  Held<KRR, KRRDestroy> krr;
  PetscInt dimension = 0;
  PetscInt columns = 0;
};

}  // namespace farfield::python
