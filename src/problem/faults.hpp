// Finds NaN and infinity, and says where they come from. Indices in the messages are global.
#pragma once

#include "problem/problem.hpp"

namespace farfield {

/// The first entry of a column in Space's memory that is not finite, or -1.
int first_non_finite(const double* values, std::int64_t count, std::int64_t stride);

template <class Value>
int first_non_finite(const detail::Array<Value>& column) {
  return first_non_finite(column.data, column.rows, column.row_stride);
}

/// Collective. Returns if `target` is -1 on every rank. Otherwise it throws an error that names the
/// entry of the first such row that is not finite, or else the overflow. `target` is a local index.
void explain_non_finite_row(const Problem& problem, int target);

/// The same for a target that all ranks know: its coordinates, and its global index unless that is
/// -1.
[[noreturn]] void explain_non_finite_row(const Problem& problem, const PointSet& point,
                                         std::int64_t target);

}  // namespace farfield
