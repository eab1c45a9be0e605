#pragma once

#include <optional>

#include "product/far_field.hpp"

namespace farfield {

/// One product: gather, upward pass, transfer, downward pass, near field, scatter. Every method
/// runs through it; `direct` has no far field. It holds its work space, so a product allocates
/// nothing.
class Pipeline {
 public:
  /// The first weight, or else the first sum, that is not finite.
  struct Faults {
    int weight = -1;
    int sum = -1;
  };

  /// A `mirror` other than 0 says that the targets are the sources, and Kᵀ = mirror K.
  Pipeline(const Tree& tree, const Interactions& lists, SortedPoints targets, SortedPoints sources,
           const Scheme* scheme, detail::BoundKernel kernel, double mirror);

  /// Takes one column each, in Space's memory. They may be the same.
  [[nodiscard]] Faults apply(const Space& space, const detail::Input& weights,
                             const detail::Output& result, const Monitor& monitor) const;

 private:
  SortedPoints targets_;
  SortedPoints sources_;
  detail::BoundKernel kernel_;
  Vector<double> weights_;
  Vector<double> sums_;
  PairList mutual_;
  PairList one_way_;
  std::optional<FarField> far_;
};

}  // namespace farfield
