#pragma once

#include <fftw3.h>

#include <functional>
#include <memory>

namespace farfield {

/// Any thread may run it, on arrays of its own.
using FftwPlan = std::shared_ptr<fftw_plan_s>;

/// `make` calls FFTW's planner, with FFTW_ESTIMATE. A measured plan could differ from run to run,
/// and the bits of a product with it.
FftwPlan make_fftw_plan(const std::function<fftw_plan()>& make);

}  // namespace farfield
