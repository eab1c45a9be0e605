#pragma once

#include "geometry/point_set.hpp"

namespace farfield {

/// The weight vectors of the error check. The last is the constant one.
constexpr int check_vectors = 4;

/// For each vector the exact sums of the rows, and then those of their squared entries with the
/// last. `weights` has a row for each vector, with zeros in the padding. With a tensor kernel each
/// vector has its components one after another, there and in the sums, and the squares are left 0.
std::vector<double> sum_rows_exactly(const detail::Evaluator& kernel, const PointSet& rows,
                                     const detail::Points& columns, int column_count,
                                     const Coordinates& weights);

}  // namespace farfield
