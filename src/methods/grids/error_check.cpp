#include "methods/grids/error_check.hpp"

#include <set>

namespace farfield::grids {
namespace {

/// The share of the sources that is drawn at first, and the number that are drawn in any case.
constexpr double least_source_share = 1.0 / 32;
constexpr double least_sources = 16384;
/// The scatter that the draw may add to the constant vector's error, as a share of the goal.
constexpr double tolerated_scatter = 1.0 / 3;

/// With a share s of the sources, the constant vector's sums scatter as normal weights of the
/// variance 1/s would make them.
double needed_share(const ProductNorms& norms) {
  const double share = std::pow(norms.normal / norms.constant / tolerated_scatter, 2);
  return std::isfinite(share) ? share : 1;
}

}  // namespace

double first_share_of_sources(const Problem& problem) {
  return std::clamp(least_sources / static_cast<double>(problem.sources.total()),
                    least_source_share, 1.0);
}

ErrorCheck::ErrorCheck(const Problem& problem, const Tree& tree, int rows, std::uint64_t seed)
    : problem_(problem) {
  const Sample sample = draw_sample(problem.comm, tree, rows, seed);
  // Past a half, drawing saves too little.
  for (double share = first_share_of_sources(problem); share < 0.5; share *= 4) {
    rows_.emplace(problem, sample, draw_sources(problem.comm, tree, sample.points, share, seed),
                  seed);
    if (needed_share(norms()) <= share) return;
  }
  rows_.emplace(problem, sample, SourceSample{problem.sources, {}}, seed);
}

double ErrorCheck::measure(const Tree& tree, const Interactions& lists, const Scheme& scheme,
                           detail::Accuracy accuracy, double goal) const {
  const PointSet& rows = rows_->sample().points;
  std::vector<int> places(rows.count, -1);
  std::vector<Position> own;
  std::set<int> leaves;
  for (int i = 0; i < rows.count; ++i) {
    const int leaf = tree.leaf_at(position_of(rows, i));
    if (leaf < 0 || !tree.owns(leaf)) continue;
    places[i] = count_of(own);
    own.push_back(position_of(rows, i));
    leaves.insert(leaf);
  }
  const bool in_floats =
      accuracy == detail::Accuracy::single || accuracy == detail::Accuracy::mixed;
  // Floats round by the extent of a leaf's targets. With its corners, they do so as in a product.
  for (const int leaf : in_floats ? leaves : std::set<int>()) {
    Bounds bounds;
    tree.curves[target].include(tree.boxes[leaf].members[target], bounds);
    own.insert(own.end(), {bounds.low, bounds.high});
  }
  const SortedPoints targets = sort_by_position(
      tree, make_point_set(tree.dimension, count_of(own), [&](int d, int k) { return own[k][d]; }));
  const Share share = share_by_position(problem_.comm, tree, rows_->sources());
  const SortedPoints sources = sort_by_position(tree, share.points);
  const Layout layout{problem_.comm, tree, lists, targets, sources, problem_.kernel, 0, accuracy};
  Product product(layout, {share.route, nullptr}, Stages(layout, &scheme));
  return rows_->measure(product, count_of(own), places, 1, goal);
}

}  // namespace farfield::grids
