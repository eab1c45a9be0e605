// Transfers: from the multipole expansion of one box to the local expansion of another (M2L).
#pragma once

#include <memory>

#include "engine/interpolation/expansions.hpp"
#include "engine/run.hpp"

namespace farfield {

/// All transfers to some boxes, by families of siblings.
struct TransferList {
  struct Cousin {
    int box;
    /// From the lowest octant of the family.
    Offset offset;
  };
  struct Family {
    int level;
    Range targets;
    /// Each acts on at least one of the targets.
    Range cousins;
  };

  /// To the boxes that `wanted` flags.
  TransferList(const Tree& tree, const Interactions& lists, const std::vector<bool>& wanted);

  /// Calls visit(source, offset from the target) for the transfers to one target of a family.
  template <class Visit>
  void for_each_source(const Tree& tree, const Family& family, int target,
                       const Visit& visit) const {
    for (int k = family.cousins.begin; k < family.cousins.end; ++k) {
      const Offset offset = from_octant(cousins[k].offset, tree.boxes[target].octant);
      if (rule.transfers(family.level, touches(offset))) visit(cousins[k].box, offset);
    }
  }

  /// Calls visit(target, source, offset) for all transfers.
  template <class Visit>
  void for_each(const Tree& tree, const Visit& visit) const {
    for (const Family& family : families) {
      for (int t = family.targets.begin; t < family.targets.end; ++t) {
        for_each_source(tree, family, targets[t], [&](int source, const Offset& offset) {
          visit(targets[t], source, offset);
        });
      }
    }
  }

  Admissibility rule;
  std::vector<Family> families;
  std::vector<int> targets;
  std::vector<Cousin> cousins;
};

/// The transfers of one product, ready to run.
class Transfer {
 public:
  virtual ~Transfer() = default;
  virtual void reserve(int /*columns*/) {}
  /// Adds to the local expansions.
  virtual void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const = 0;
  virtual double flops(int columns) const = 0;
};

/// What a Transfer is built from.
struct TransferInput {
  const Layout& layout;
  const TransferList& list;
  const Grids& grids;
  const Expansions& multipoles;
  const Expansions& locals;
};

/// A way to transfer. It keeps its operators, which the error check and the product share.
class TransferScheme {
 public:
  virtual ~TransferScheme() = default;
  virtual std::unique_ptr<Transfer> bind(const TransferInput& input) = 0;
};

}  // namespace farfield
