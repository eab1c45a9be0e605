// Moves single columns between a caller's array, wherever it is, and the library's.
#pragma once

#include "base/views.hpp"
#include "farfield/detail/array.hpp"

namespace farfield {

/// Copies a column into contiguous host memory.
void read_column(const detail::Input& column, double* to);
/// Copies contiguous host memory into a column.
void write_column(const double* from, const detail::Output& column);

/// Lets kernels use a caller's column: in place where they can reach it, else through a buffer.
/// The buffer is needed only on a device, where a block is one column.
class Stage {
 public:
  detail::Input input(const detail::Input& column);
  detail::Output output(const detail::Output& column);
  /// Completes `column` after kernels have written to `output(column)`.
  void flush(const detail::Output& column) const;

 private:
  Vector<double> device_;
  Vector<double>::host_mirror_type host_;
};

}  // namespace farfield
