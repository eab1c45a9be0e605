// The product of the methods for any dimension. A few points stand for each cluster: the nodes of a
// sparse grid, or a skeleton. Far clusters interact by direct sums between those.
#pragma once

#include "engine/product.hpp"
#include "farfield/kernel.hpp"
#include "near/pair_list.hpp"

namespace farfield {

/// Between the caller's values and those of the slots, of which every rank has all. Both passes
/// take arrays on the host, and are collective. One is the transpose of the other.
class Basis {
 public:
  Basis() = default;
  Basis(const Basis&) = delete;
  Basis& operator=(const Basis&) = delete;
  virtual ~Basis() = default;

  /// The slots are zero at first.
  virtual void upward(const detail::Input& weights, const detail::Output& slots) const = 0;
  /// The slots have this rank's part of their sums, and are spoilt. The result is zero at first.
  virtual void downward(const detail::Output& slots, const detail::Output& result) const = 0;
  /// Of one pass and one column, on this rank.
  virtual double flops() const = 0;
};

/// The sources or the targets. Slots hold points, and the points that stand for clusters.
struct ClusterSide {
  Coordinates slots;
  /// Disjoint runs of slots, which start at multiples of `lanes`.
  std::vector<Range> cells;
  std::shared_ptr<const Basis> basis;
};

/// A cell of targets, and one of sources.
struct CellPairs {
  std::vector<Pair> near;
  std::vector<Pair> far;
};

/// Repeats each cell's last point in its padding.
void pad_cells(const HostCoordinates& slots, const std::vector<Range>& cells);

/// Sums the slots of each column over the ranks.
void sum_over_ranks(const Communicator& comm, const detail::Output& slots, Range part);

class ClusterProduct : public Product {
 public:
  /// With a `mirror` other than 0 the sides are one, and a pair is listed one way alone. The ranks
  /// divide the pairs among them.
  ClusterProduct(Communicator comm, const detail::BoundKernel& kernel, double mirror,
                 detail::Accuracy accuracy, ClusterSide targets, ClusterSide sources,
                 const CellPairs& pairs);

  detail::Accuracy accuracy() const override { return accuracy_; }
  int block_width() const override { return block_width_for(weights_.rows() + sums_.rows()); }
  void reserve(int columns) override;
  std::int64_t store_near_field(std::int64_t bytes) override;
  void apply(const Space& space, const detail::Input& weights, const detail::Output& result,
             const Monitor& monitor) const override;
  double flops() const override;
  Traffic neighbour_traffic() const override;
  Traffic layout_traffic() const override { return {}; }

 private:
  enum { near, far };

  void upward(const detail::Input& weights) const;
  void downward(const detail::Output& result) const;

  Communicator comm_;
  std::shared_ptr<const detail::Evaluator> kernel_;
  detail::Accuracy accuracy_;
  double operations_;
  ClusterSide targets_;
  ClusterSide sources_;
  PairList lists_[2];
  Columns weights_;
  Columns sums_;
  /// The passes run on the host, so on a device a column goes through these.
  mutable std::vector<double> host_column_;
  mutable std::vector<double> host_slots_;
};

/// The pairs of points in the pairs of cells, with those of a mirror counted once.
double count_values(const std::vector<Pair>& pairs, const std::vector<Range>& targets,
                    const std::vector<Range>& sources, bool mirrored);

}  // namespace farfield
