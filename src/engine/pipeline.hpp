#pragma once

#include <optional>

#include "engine/far_field.hpp"
#include "engine/near_field.hpp"
#include "engine/product.hpp"
#include "engine/ring.hpp"

namespace farfield {

/// A product on the tree: gather, upward pass, transfer, downward pass, near field, scatter.
/// `direct` runs through it too, with no far field.
class Pipeline : public Product {
 public:
  /// How values come from the caller's ranks to those that work on them. Null where they need not.
  struct Routes {
    const Pattern* targets = nullptr;
    const Pattern* sources = nullptr;
  };

  /// Without a scheme, the tree is each rank's own, and the other ranks' sources are all near.
  Pipeline(Layout layout, const Scheme* scheme, Routes routes);

  detail::Accuracy accuracy() const override { return accuracy_; }
  int block_width() const override;
  void reserve(int columns) override;
  std::int64_t store_near_field(std::int64_t bytes) override;
  void apply(const Space& space, const detail::Input& weights, const detail::Output& result,
             const Monitor& monitor) const override;
  double flops() const override;
  Traffic neighbour_traffic() const override;
  Traffic layout_traffic() const override { return from_caller_.traffic() + to_caller_.traffic(); }

 private:
  Run start_run(const Space& space, const Monitor& monitor, int columns, int sum_columns) const;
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
