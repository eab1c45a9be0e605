// Interpolation on sparse grids (the F³M paper, 4.2).
//
// The nodes of an axis are Chebyshev points in Leja's order, so that those of each degree include
// those of the lower ones. Then any set of degrees that is closed downward has as many nodes as
// polynomials, and Newton's form interpolates on it one axis at a time. Smolyak's grids are such
// sets; these follow the kernel's convergence along each axis.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace farfield::f3m {

constexpr int max_dimension = 7;
constexpr int max_order = 64;

/// In [-1, 1]. Newton's polynomial of degree k is the product of 2 (x - node) over the first k.
const std::array<double, max_order>& leja_nodes();

/// Turns values at the first nodes into the coefficients of Newton's polynomials.
void to_newton(std::array<double, max_order>& values);

/// For each axis, how large the term of each degree is beside the constant. It starts at 1, and
/// never rises.
using Decay = std::vector<std::array<double, max_order>>;

/// The degrees whose terms along all axes multiply to at least `threshold`; or `most` + 1 if there
/// are more.
int count_nodes(const Decay& decay, double threshold, int most);

class SparseGrid {
 public:
  SparseGrid(const Decay& decay, double threshold);

  /// A polynomial is that of its parent times one of a later axis. They come in preorder, the
  /// constant first.
  struct Term {
    std::uint8_t depth;
    bool has_children;
    /// Among the polynomials of one axis, which come axis after axis from `first_row` on.
    std::uint16_t row;
  };

  int size() const { return static_cast<int>(terms_.size()); }
  int dimension() const { return static_cast<int>(lines_.size()); }
  int order(int axis) const { return orders_[axis]; }
  int first_row(int axis) const { return first_rows_[axis]; }
  const std::vector<Term>& terms() const { return terms_; }
  double node(int index, int axis) const { return leja_nodes()[degrees_[index][axis]]; }

  /// From values at the nodes to the polynomials' coefficients, in place.
  void to_coefficients(double* values) const { transform(values, false); }
  /// The transpose: from sums against the polynomials to weights at the nodes.
  void to_weights(double* moments) const { transform(moments, true); }

 private:
  using Degrees = std::array<std::uint8_t, max_dimension>;
  /// The nodes that differ along one axis alone, by degree, one line after another.
  struct Lines {
    std::vector<int> nodes;
    std::vector<int> ends;
  };

  void add_children(const Decay& decay, double threshold, int parent, int first_axis, double size);
  Lines lines_along(int axis) const;
  void transform(double* values, bool transposed) const;

  std::array<int, max_dimension> orders_{};
  std::array<int, max_dimension + 1> first_rows_{};
  std::vector<Term> terms_;
  std::vector<Degrees> degrees_;
  std::vector<Lines> lines_;
};

}  // namespace farfield::f3m
