// farfield._core, which the package's Python files wrap. They check the axes of each array.
#include <Kokkos_Core.hpp>

#include "farfield/version.h"
#include "session.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace farfield::python;
  module.attr("version") = FARFIELD_VERSION;
  module.def("require_our_petsc", require_our_petsc);
  module.def("thread_count", [] {
    int count = 0;
    in_library([&] { count = Kokkos::DefaultHostExecutionSpace().concurrency(); });
    return count;
  });
  bind_matrix(module);
  bind_regression(module);
  bind_decompositions(module);
}
