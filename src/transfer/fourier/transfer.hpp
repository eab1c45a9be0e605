#pragma once

#include <memory>

#include "transfer/fourier/hadamard.hpp"
#include "transfer/fourier/operators.hpp"

namespace farfield::fourier {

/// All transfers to the boxes that `targets` flags.
struct TransferList {
  TransferList(const Tree& tree, const Interactions& lists, const std::vector<bool>& targets,
               Operators& operators);

  std::vector<Group> groups;
  std::vector<Link> links;
  /// The box of each slot.
  std::vector<int> target_boxes;
  std::vector<int> source_boxes;
};

/// The transfers of the uniform method: to Fourier space, products by entry, and back.
class Transfer {
 public:
  Transfer(const TransferList& list, std::shared_ptr<const Operators> operators,
           const Expansions& multipoles, const Expansions& locals);

  /// Adds to the local expansions.
  void apply(const Space& space, const Expansions& multipoles, const Expansions& locals) const;

  double flops() const { return flops_; }

 private:
  std::shared_ptr<const Operators> operators_;
  Transform transform_;
  Vector<Group> groups_;
  Vector<Link> links_;
  Slab sources_;
  Slab targets_;
  double flops_ = 0;
};

}  // namespace farfield::fourier
