// Exact entries of the kernel matrix.
#pragma once

#include "geometry/point_set.hpp"

namespace farfield {

using HostBlock = Kokkos::View<double**, Kokkos::LayoutRight, Kokkos::HostSpace>;

/// block(i, j) = k(row i, column j)
HostBlock exact_block(const detail::Evaluator& kernel, const PointSet& rows,
                      const PointSet& columns);

/// k(row i, column i), for as many i as there are of both.
std::vector<double> exact_diagonal(const detail::Evaluator& kernel, const PointSet& rows,
                                   const PointSet& columns);

}  // namespace farfield
