#include "dislocations/fast.hpp"

#include "dislocations/gauss_points.hpp"
#include "dislocations/kernels.hpp"
#include "dislocations/near.hpp"
#include "dislocations/pieces.hpp"
#include "engine/pipeline.hpp"

namespace farfield::dislocations {
namespace {

/// The rows from `first` on, as columns.
detail::Output columns_of(const Coordinates& rows, int first = 0) {
  return columns_at(rows.data() + first * rows.stride(0), static_cast<std::int64_t>(rows.extent(1)),
                    static_cast<std::int64_t>(rows.extent(0)) - first);
}

detail::Input readable(const detail::Output& columns) {
  return columns_at<const double>(columns.data, columns.rows, columns.columns);
}

class TreeSums {
 public:
  TreeSums(const Task& task, const PieceTree& layout, const Monitor& monitor)
      : task_(task),
        layout_(layout),
        monitor_(monitor),
        tree_(layout.domain.tree),
        sources_(sort_points(tree_, source, Copies::apart)),
        targets_(task.one_set() ? sources_ : sort_points(tree_, target, Copies::apart)),
        fields_(uninitialized_points("farfield::dislocations::fields", field_count,
                                     sources_.slot_count())),
        sums_("farfield::dislocations::sums", width_of(task.quantity), targets_.slot_count()) {
    const Share share{tree_.curves[source].points, layout.domain.routes[source]};
    const Coordinates own = share.route
                                ? move_coordinates(task.comm, Exchange(task.comm, *share.route, 1),
                                                   layout.pieces.device, share.points.count)
                                : layout.pieces.device;
    Kokkos::deep_copy(Kokkos::subview(fields_, std::pair(0, 3), Kokkos::ALL), sources_.coordinates);
    for (int k = 3; k < field_count; ++k)
      gather(Space(), sources_, readable(columns_of(own, k)), columns_of(fields_, k).data);
  }

  void add_near_field(const Quadrature& quadrature) const {
    std::vector<Pair> pairs = reversed(layout_.lists.leaf_pairs);
    pairs.insert(pairs.end(), layout_.lists.leaf_pairs.begin(), layout_.lists.leaf_pairs.end());
    std::vector<bool> wanted(tree_.boxes.size());
    for (const auto [to, from] : pairs) {
      if (targets_.occupied[to] && tree_.boxes[from].sources > 0) wanted[from] = true;
    }
    for (const int leaf : tree_.own_leaves()) pairs.push_back({leaf, leaf});
    Ghosts ghosts(task_.comm, tree_, sources_, wanted);
    ghosts.reserve(field_count - 3);
    task_.comm.checkpoint();
    ghosts.exchange().start(Space(), readable(columns_of(fields_, 3)));
    ghosts.exchange().finish(Space(), ghosts.weights().out(field_count - 3));
    ghosts.exchange().settle();
    add_pair_sums(task_, quadrature, schedule(pairs, targets_.slots, sources_.slots, 0), targets(),
                  operand_of(fields_), monitor_);
    add_pair_sums(task_, quadrature, schedule(pairs, targets_.slots, ghosts.cells(), 0), targets(),
                  ghosts.operand(), monitor_);
  }

  /// Before the near field, since it sets the stress at points.
  void add_far_field(const GaussRule& rule, const FarSettings& far) const {
    Interactions lists = layout_.lists;
    lists.leaf_pairs.clear();
    lists.has_own_pairs = false;
    const SortedPoints sources = gauss_points(rule, sources_, operand_of(fields_));
    const SortedPoints targets = task_.one_set() ? sources : in_slot_order(targets_);
    const detail::BoundKernel kernel = density_kernel(task_.quantity, task_.medium);
    const Medium medium{task_.medium.kappa, far.without_core ? 0 : task_.medium.core_radius};
    const Scheme scheme{Grids(3, {extended_nodes(far.order, 1 + layout_.overhang(task_.comm))}),
                        density_scheme(task_.quantity, medium, far.scheme, far.single_orders)};
    Pipeline pipeline(
        {task_.comm, tree_, lists, targets, sources, kernel, 0, detail::Accuracy::full}, &scheme,
        {});
    pipeline.reserve(9);
    const Coordinates densities = gauss_densities(rule, operand_of(fields_));
    const Coordinates field =
        task_.one_set()
            ? uninitialized_points("farfield::dislocations::field",
                                   task_.quantity == Quantity::energy ? 9 : 6, sources.slot_count())
            : sums_;
    task_.comm.checkpoint();
    pipeline.apply(Space(), readable(columns_of(densities)), columns_of(field), monitor_);
    if (task_.one_set()) add_integrals(task_.quantity, rule, field, this->targets());
  }

  /// Of the pieces or the points, in the caller's layout.
  std::vector<double> rows() const {
    const Share share{tree_.curves[target].points, layout_.domain.routes[target]};
    const int width = width_of(task_.quantity);
    const int count = task_.one_set() ? layout_.pieces.count : task_.targets.count;
    Coordinates values("farfield::dislocations::values", width, share.points.count);
    for (int c = 0; c < width; ++c)
      scatter(Space(), targets_, columns_of(sums_, c).data, columns_of(values, c));
    if (share.route)
      values = move_coordinates(task_.comm, Exchange(task_.comm, share.route->reversed(), 1),
                                values, count);
    return point_after_point(values, count);
  }

 private:
  detail::Operand targets() const {
    return operand_of(task_.one_set() ? fields_ : targets_.coordinates, sums_.data());
  }

  const Task& task_;
  const PieceTree& layout_;
  const Monitor& monitor_;
  const Tree& tree_;
  SortedPoints sources_;
  SortedPoints targets_;
  /// Of the sorted pieces.
  Coordinates fields_;
  Coordinates sums_;
};

}  // namespace

std::vector<double> sum_on_tree(const Task& task, const PieceTree& layout,
                                const Quadrature& quadrature, const FarSettings& far,
                                const Monitor& monitor) {
  const TreeSums sums(task, layout, monitor);
  sums.add_far_field(quadrature.whole, far);
  sums.add_near_field(quadrature);
  return join_pieces(task, layout.half_length, sums.rows());
}

}  // namespace farfield::dislocations
