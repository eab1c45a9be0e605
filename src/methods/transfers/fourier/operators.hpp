#pragma once

#include <map>

#include "engine/interpolation/grid.hpp"
#include "farfield/kernel.hpp"
#include "methods/transfers/fourier/spectrum.hpp"

namespace farfield::fourier {

/// The spectra of the kernel between the boxes of each level, made when first asked for.
template <class Real>
class Operators {
 public:
  struct Level {
    /// [bundle][offset of the source][part][frequency], with zeros where nothing is
    /// transferred. Empty if the kernel is 0 at all other offsets too.
    Vector<const Real> spectra;
    /// The spectra are scaled to about 1, and this multiplies them. A homogeneous kernel has one
    /// set for all levels.
    double factor = 1;

    bool vanishes() const { return spectra.size() == 0; }
  };

  Operators(const Tree& tree, const Grid& grid, Admissibility rule, detail::BoundKernel kernel);

  const Shape& shape() const { return shape_; }
  const Level& at(int level);

 private:
  Level compute(int level) const;
  std::vector<double> sample(int level, const Offset& offset) const;

  Shape shape_;
  Position root_half_width_;
  double node_step_;
  Admissibility rule_;
  detail::BoundKernel kernel_;
  std::map<int, Level> levels_;
};

}  // namespace farfield::fourier
