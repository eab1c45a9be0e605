#pragma once

#include <optional>

#include "engine/direct_sums.hpp"
#include "engine/far_field.hpp"
#include "engine/map.hpp"
#include "engine/ring.hpp"

namespace farfield {

/// The sources or the targets of a product.
struct Side {
  Coordinates slots;
  std::shared_ptr<Map> map;
};

/// Adds to the sums of all slots from the weights of all. Collective.
class Coupling {
 public:
  virtual ~Coupling() = default;
  virtual void reserve(int /*columns*/) {}
  /// It may use the weights of slots without a point as work space.
  virtual void apply(Run& run, const Columns& weights, const Columns& sums) = 0;

  /// For one column, on this rank: its work, its messages, and the doubles that it reserves.
  double flops = 0;
  Traffic traffic;
  std::int64_t work_space = 0;
};

/// What lies between the slots of the sources and those of the targets. Any may be empty.
struct Stages {
  Stages() = default;
  /// On a tree, with a far field if there is a scheme.
  Stages(Layout layout, const Scheme* scheme);

  /// Of the methods that convolve on grids, in place of a tree.
  std::unique_ptr<Coupling> convolution;
  Ghosts ghosts;
  /// The upward pass, the coupling and the downward pass, on a tree's grids.
  std::optional<FarField> far;
  /// The coupling of clusters whose maps do the passes.
  DirectSums coupling;
  DirectSums near;
  std::optional<Ring> ring;
};

/// A plan bound to a geometry: the source map, the stages, and the target map. It holds its work
/// space, so that it allocates nothing.
class Product {
 public:
  Product(Communicator comm, std::shared_ptr<const detail::Evaluator> kernel,
          detail::Accuracy accuracy, Side targets, Side sources, Stages stages);
  /// Between the points of a tree. `routes` has one for each role.
  Product(const Layout& layout, const std::array<Route, 2>& routes, Stages stages);

  /// Of its direct sums.
  detail::Accuracy accuracy() const { return accuracy_; }

  /// The doubles that each column takes on this rank.
  std::int64_t work_space() const;
  /// How many right-hand sides this rank can take at once within a bound on memory.
  int block_width() const;
  /// Makes room for that many columns. There is room for one at first.
  void reserve(int columns);
  /// Keeps kernel values in at most `bytes` of memory, and returns how many bytes they take.
  std::int64_t store_values(std::int64_t bytes);

  /// Takes arrays in Space's memory, which may be the same. They have a column for each component
  /// of each right-hand side. Collective, and only right after a checkpoint.
  void apply(const Space& space, const detail::Input& weights, const detail::Output& result,
             const Monitor& monitor) const;

  /// What this rank does and sends in a product: among neighbours, and to and from the caller's
  /// layout.
  double flops() const;
  Traffic neighbour_traffic() const;
  Traffic layout_traffic() const {
    return sources_.map->layout_traffic + targets_.map->layout_traffic;
  }

 private:
  Run start_run(const Space& space, const Monitor& monitor, int columns, int sum_columns) const;
  void run_stages(Run& run) const;

  Communicator comm_;
  std::shared_ptr<const detail::Evaluator> kernel_;
  detail::Accuracy accuracy_;
  Side targets_;
  Side sources_;
  Stages stages_;
  Columns weights_;
  Columns sums_;
};

}  // namespace farfield
