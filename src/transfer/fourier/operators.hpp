#pragma once

#include <map>

#include "farfield/kernel.hpp"
#include "transfer/fourier/spectrum.hpp"

namespace farfield::fourier {

/// The spectra of the kernel between the boxes of each level, made when first asked for.
class Operators {
 public:
  struct Level {
    /// [slab][bundle][offset of the source][bundle_size], with zeros for boxes that touch. Empty if
    /// the kernel is 0 at all other offsets too.
    Vector<const double> spectra;
    /// A homogeneous kernel has one set of spectra for all levels, and this multiplies them.
    double factor = 1;

    bool vanishes() const { return spectra.size() == 0; }
  };

  Operators(const Tree& tree, const std::vector<double>& nodes, detail::BoundKernel kernel);

  const Shape& shape() const { return shape_; }
  const Level& at(int level);

 private:
  Level compute(int level) const;
  void sample(int level, const Offset& offset, double* samples) const;

  Shape shape_;
  Position root_half_width_;
  double node_step_;
  detail::BoundKernel kernel_;
  std::map<int, Level> levels_;
};

}  // namespace farfield::fourier
