#include "dislocations/fast.hpp"

#include "dislocations/gauss_points.hpp"
#include "dislocations/kernels.hpp"
#include "dislocations/near.hpp"
#include "dislocations/pieces.hpp"
#include "engine/product.hpp"

namespace farfield::dislocations {
namespace {

/// Two products on the sorted pieces. Their weights are the fields after the coordinates.
class TreeSums {
 public:
  TreeSums(const Task& task, const PieceTree& layout, const Monitor& monitor)
      : task_(task),
        layout_(layout),
        monitor_(monitor),
        tree_(layout.domain->tree),
        sources_(sort_points(tree_, source, Copies::apart)),
        targets_(task.one_set() ? sources_ : sort_points(tree_, target, Copies::apart)),
        weights_(readable(columns_of(layout.pieces.device, tangent_row))) {}

  std::vector<double> near_field(const Quadrature& quadrature) const {
    Interactions lists = layout_.lists;
    lists.node_pairs.clear();
    const detail::BoundKernel kernel = pair_kernel(task_, quadrature.whole.count);
    const Layout layout{task_.comm, tree_,  lists, targets_,
                        sources_,   kernel, 0,     detail::Accuracy::full};
    Stages stages(layout, nullptr);
    stages.near.custom_sums = [&](const detail::PairSums& job) {
      add_pair_sums(task_, quadrature, job);
    };
    return rows_of(Product(layout, layout_.domain->routes, std::move(stages)));
  }

  std::vector<double> far_field(const GaussRule& rule, const FarSettings& far) const {
    Interactions lists = layout_.lists;
    lists.leaf_pairs.clear();
    const auto source_map =
        std::make_shared<PointMap>(task_.comm, source, sources_, layout_.domain->routes[source]);
    std::shared_ptr<Map> target_map =
        std::make_shared<PointMap>(task_.comm, target, targets_, layout_.domain->routes[target]);
    const Coordinates fields = sorted_fields(*source_map);
    if (task_.one_set())
      target_map = std::make_shared<GaussMap>(target, target_map, fields, task_.quantity, rule);
    const SortedPoints sources = gauss_points(rule, sources_, fields);
    const SortedPoints& targets = task_.one_set() ? sources : targets_;

    const detail::BoundKernel kernel = density_kernel(task_.quantity, task_.medium);
    const Medium medium{task_.medium.kappa, far.without_core ? 0 : task_.medium.core_radius};
    const Scheme scheme{Grids(3, {extended_nodes(far.order, 1 + layout_.overhang(task_.comm))}),
                        density_scheme(task_.quantity, medium, far.scheme, far.single_orders)};
    Stages stages({task_.comm, tree_, lists, targets, sources, kernel, 0, detail::Accuracy::full},
                  &scheme);
    stages.near = {};
    return rows_of({task_.comm,
                    kernel.evaluator,
                    detail::Accuracy::full,
                    {targets.coordinates, target_map},
                    {sources.coordinates,
                     std::make_shared<GaussMap>(source, source_map, fields, task_.quantity, rule)},
                    std::move(stages)});
  }

 private:
  Coordinates sorted_fields(Map& map) const {
    Coordinates fields =
        uninitialized_points("farfield::dislocations::fields", field_count, sources_.slot_count());
    Kokkos::deep_copy(Kokkos::subview(fields, std::pair(0, tangent_row), Kokkos::ALL),
                      sources_.coordinates);
    map.reserve(field_count - tangent_row);
    task_.comm.checkpoint();
    map.to_slots(Space(), weights_, columns_of(fields, tangent_row), {});
    return fields;
  }

  /// Of the pieces or the points, in the caller's layout.
  std::vector<double> rows_of(Product product) const {
    const int count = task_.one_set() ? layout_.pieces.count : task_.targets.count;
    const Coordinates values("farfield::dislocations::values", width_of(task_.quantity), count);
    product.reserve(density_components);
    task_.comm.checkpoint();
    product.apply(Space(), weights_, columns_of(values), monitor_);
    return point_after_point(values, count);
  }

  const Task& task_;
  const PieceTree& layout_;
  const Monitor& monitor_;
  const Tree& tree_;
  SortedPoints sources_;
  SortedPoints targets_;
  detail::Input weights_;
};

}  // namespace

std::vector<double> sum_on_tree(const Task& task, const PieceTree& layout,
                                const Quadrature& quadrature, const FarSettings& far,
                                const Monitor& monitor) {
  const TreeSums sums(task, layout, monitor);
  std::vector<double> rows = sums.far_field(quadrature.whole, far);
  const std::vector<double> near = sums.near_field(quadrature);
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] += near[k];
  return join_pieces(task, layout.half_length, std::move(rows));
}

}  // namespace farfield::dislocations
