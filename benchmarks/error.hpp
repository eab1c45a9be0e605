#pragma once

#include "workloads.hpp"

/// The relative error of the sums over about 1,000 rows and all columns. The vectors hold this
/// rank's slice, the last two column after column.
double measure_error(const farfield::Communicator& comm, const Workload& workload,
                     const std::vector<double>& points, const std::vector<double>& weights,
                     const std::vector<double>& sums);
