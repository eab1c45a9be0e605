#pragma once

#include <optional>

#include "product/far_field.hpp"
#include "product/near_field.hpp"
#include "product/ring.hpp"

namespace farfield {

/// One product: gather, upward pass, transfer, downward pass, near field, scatter. Every method
/// runs through it; `direct` has no far field. It holds its work space, so a product allocates
/// nothing.
class Pipeline {
 public:
  /// How values come from the caller's ranks to those that work on them. Null where they need not.
  struct Routes {
    const Pattern* targets = nullptr;
    const Pattern* sources = nullptr;
  };

  /// Without a scheme, the tree is each rank's own, and the other ranks' sources are all near.
  Pipeline(Layout layout, const Scheme* scheme, Routes routes);

  detail::Accuracy accuracy() const { return accuracy_; }

  /// How many columns this rank can take at once within a bound on memory.
  int block_width() const;
  /// Makes room for that many columns. There is room for one at first.
  void reserve(int columns);
  /// Keeps near-field values in at most `bytes` of memory, and returns how many bytes they take.
  std::int64_t store_near_field(std::int64_t bytes);

  /// Takes arrays in Space's memory, which may be the same. Collective, and only right after a
  /// checkpoint.
  void apply(const Space& space, const detail::Input& weights, const detail::Output& result,
             const Monitor& monitor) const;

  /// What this rank does and sends in a product: among neighbours, and to and from the caller's
  /// layout.
  double flops() const;
  Traffic neighbour_traffic() const;
  Traffic layout_traffic() const { return from_caller_.traffic() + to_caller_.traffic(); }

 private:
  Run start_run(const Space& space, const Monitor& monitor, int columns) const;
  void compute(Run& run) const;
  void compute_on_ranks(Run& run) const;

  Communicator comm_;
  SortedPoints targets_;
  SortedPoints sources_;
  std::shared_ptr<const detail::Evaluator> kernel_;
  detail::Accuracy accuracy_;
  Columns weights_;
  Columns sums_;
  bool moves_weights_;
  bool moves_sums_;
  Exchange from_caller_;
  Exchange to_caller_;
  /// This rank's share of the weights, and later of the sums, before they are sorted.
  Columns unsorted_;
  std::optional<Ghosts> ghosts_;
  std::optional<NearField> near_;
  std::optional<FarField> far_;
  std::optional<Ring> ring_;
};

}  // namespace farfield
