// The stages of the methods for any dimension. A few points stand for each cluster: the nodes of a
// sparse grid, or a skeleton. Far clusters interact by direct sums between those.
#pragma once

#include "engine/product.hpp"

namespace farfield {

/// A map to slots of which every rank has all. Its two passes run on the host, and one is the
/// transpose of the other.
class Basis : public Map {
 public:
  void to_slots(const Space& space, const detail::Input& weights, const detail::Output& slots,
                const Monitor& monitor) final;
  void from_slots(const Space& space, const detail::Output& slots, const detail::Output& result,
                  const Monitor& monitor) final;

 private:
  /// The slots are zero at first.
  virtual void upward(const detail::Input& weights, const detail::Output& slots) const = 0;
  /// The slots have this rank's part of their sums. The result is zero at first.
  virtual void downward(const detail::Output& slots, const detail::Output& result) const = 0;

  /// On a device, a column goes through these.
  std::vector<double> copies_[2];
};

/// The sources or the targets. Slots hold points, and the points that stand for clusters.
struct ClusterSide {
  Coordinates slots;
  /// Disjoint runs of slots, which start at multiples of `lanes`.
  std::vector<Range> cells;
  std::shared_ptr<Basis> basis;
};

/// A cell of targets, and one of sources. Only the near pairs may take their values in floats.
struct CellPairs {
  std::vector<Pair> near;
  std::vector<Pair> far;
};

/// Repeats each cell's last point in its padding.
void pad_cells(const HostCoordinates& slots, const std::vector<Range>& cells);

/// Sums the slots of each column over the ranks.
void sum_over_ranks(const Communicator& comm, const detail::Output& slots, Range part);

/// With a `mirror` other than 0 the sides are one, and a pair is listed one way alone. The ranks
/// divide the pairs among them.
std::unique_ptr<Product> cluster_product(const Communicator& comm,
                                         const detail::BoundKernel& kernel, double mirror,
                                         detail::Accuracy accuracy, const ClusterSide& targets,
                                         const ClusterSide& sources, const CellPairs& pairs);

/// The pairs of points in the pairs of cells, with those of a mirror counted once.
double count_values(const std::vector<Pair>& pairs, const std::vector<Range>& targets,
                    const std::vector<Range>& sources, bool mirrored);

}  // namespace farfield
