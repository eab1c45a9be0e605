#include "plan/error_check.hpp"

#include <set>

namespace farfield {

ErrorCheck::ErrorCheck(const Problem& problem, const Domain& domain,
                       const std::vector<int>& neighbours, std::uint64_t seed)
    : problem_(problem),
      rows_(problem, draw_sample(problem.comm, domain, neighbours, seed), seed),
      weights_(uninitialized_points("farfield::check::weights",
                                    check_vectors * problem.shape().columns,
                                    problem.sources.count)) {
  const auto host = Kokkos::create_mirror_view(weights_);
  const int components = problem.shape().columns;
  for (int k = 0; k < check_vectors * components; ++k) {
    rows_.fill_weights(k / components, 0, problem.sources.count, host.data() + k * host.stride(0),
                       k % components);
  }
  Kokkos::deep_copy(weights_, host);
}

std::vector<double> ErrorCheck::approximate(const Domain& domain, const Interactions& lists,
                                            const SortedPoints& sources, const Scheme& scheme,
                                            detail::Accuracy accuracy) const {
  const Tree& tree = domain.tree;
  const PointSet& rows = rows_.sample().points;
  std::vector<int> own;
  std::vector<Position> places;
  std::set<int> leaves;
  for (int i = 0; i < rows.count; ++i) {
    const int leaf = tree.leaf_at(position_of(rows, i));
    if (leaf < 0 || !tree.owns(leaf)) continue;
    own.push_back(i);
    places.push_back(position_of(rows, i));
    leaves.insert(leaf);
  }
  // Floats round by the extent of a leaf's targets. With its corners, they do so as in a product.
  for (const int leaf : accuracy == detail::Accuracy::single ? leaves : std::set<int>()) {
    Bounds bounds;
    tree.curves[target].include(tree.boxes[leaf].members[target], bounds);
    places.insert(places.end(), {bounds.low, bounds.high});
  }
  const SortedPoints targets = sort_by_position(
      tree,
      make_point_set(tree.dimension, count_of(places), [&](int d, int k) { return places[k][d]; }));
  const Layout layout{problem_.comm, tree, lists, targets, sources, problem_.kernel, 0, accuracy};
  Product pipeline(layout, {domain.routes[source], nullptr}, Stages(layout, &scheme));
  const BlockShape shape = problem_.shape();
  pipeline.reserve(std::max(shape.rows, shape.columns));
  const Vector<double> result("farfield::check::result", places.size() * shape.rows);
  std::vector<double> sums(std::size_t{check_vectors} * shape.rows * rows.count);
  for (int v = 0; v < check_vectors; ++v) {
    const double* weights = weights_.data() + v * shape.columns * weights_.stride(0);
    problem_.comm.checkpoint();
    pipeline.apply(Space(), columns_at(weights, problem_.sources.count, shape.columns),
                   columns_at(result.data(), count_of(places), shape.rows), {});
    const auto host = to_host(result);
    for (int a = 0; a < shape.rows; ++a) {
      for (std::size_t k = 0; k < own.size(); ++k)
        sums[(v * shape.rows + a) * rows.count + own[k]] = host(a * places.size() + k);
    }
  }
  problem_.comm.reduce(sums, MPI_SUM);
  return sums;
}

double ErrorCheck::measure(const Domain& domain, const Interactions& lists,
                           const SortedPoints& sources, const Scheme& scheme,
                           detail::Accuracy accuracy) const {
  const Step step("farfield::check");
  return rows_.error_of(approximate(domain, lists, sources, scheme, accuracy));
}

}  // namespace farfield
