#pragma once

#include <string>
#include <vector>

namespace farfield::petsc {

/// Every option of MATFMM, with its dash.
std::vector<std::string> mat_option_names();

}  // namespace farfield::petsc
