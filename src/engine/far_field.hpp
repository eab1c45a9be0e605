#pragma once

#include "distributed/ghosts.hpp"
#include "engine/interpolation/node_points.hpp"
#include "engine/run.hpp"
#include "engine/transfer.hpp"

namespace farfield {

/// How boxes interpolate and transfer. The error check shares it with the product.
struct Scheme {
  Grids grids;
  std::shared_ptr<TransferScheme> transfers;
};

/// All that passes through expansions.
///
/// A box at the top of the tree may have points on several ranks. Each of them passes its own
/// points up and down through it, and the owner alone transfers to it. So three exchanges lie
/// between the passes, and the last mirrors the first.
class FarField {
 public:
  FarField(const Layout& layout, const Ghosts& ghosts, const Scheme& scheme);

  void reserve(int columns);
  void upward(Run& run) const;
  /// Needs the ghosts' weights.
  void transfer(Run& run) const;
  void downward(Run& run) const;

  const Columns& multipoles() const { return multipoles_.values; }
  const Columns& locals() const { return locals_.values; }

  /// Adds the ranks' parts of a multipole expansion on its owner.
  const Exchange& to_owners() const { return to_owners_; }
  /// Copies whole multipole expansions to the ranks that they act on.
  const Exchange& to_users() const { return to_users_; }
  /// Copies what the owner has transferred to the other ranks with targets in the box.
  const Exchange& from_owners() const { return from_owners_; }

  double flops() const { return multipoles_.flops + transfer_flops(1) + locals_.flops; }

 private:
  struct Needs;
  FarField(const Layout& layout, const Ghosts& ghosts, const Scheme& scheme, const Needs& needs);
  double transfer_flops(int columns) const;

  Grids grids_;
  double operations_;
  Expansions multipoles_;
  Expansions locals_;
  std::unique_ptr<Transfer> transfer_;
  NodePoints nodes_;
  /// The first does both directions, where a leaf and a box are this rank's and the kernel allows.
  PairList mutual_;
  PairList nodes_to_points_;
  PairList points_to_nodes_;
  PairList ghosts_to_nodes_;
  Exchange to_owners_;
  Exchange to_users_;
  Exchange from_owners_;
};

}  // namespace farfield
