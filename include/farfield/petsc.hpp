// What C++ programs can do with a MATFMM beyond the C interface.
#pragma once

#include "farfield/kernel.hpp"
#include "farfield/petsc.h"
#include "farfield/settings.hpp"

/// Any farfield::Kernel, such as a functor. If it has length scales, they replace the matrix's.
PetscErrorCode MatFMMSetKernel(Mat K, const farfield::Kernel& kernel);

/// Calls `monitor` as the phases of set-up and of products start, advance and end.
PetscErrorCode MatFMMSetMonitor(Mat K, std::function<void(const farfield::Event&)> monitor);

/// What set-up chose and measured. Builds the plan if there is none.
PetscErrorCode MatFMMGetReport(Mat K, farfield::Report* report);
