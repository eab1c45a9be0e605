#include "product/pipeline.hpp"

#include "farfield/detail/pair_sums.hpp"

namespace farfield {

Pipeline::Pipeline(const Tree& tree, const Interactions& lists, SortedPoints targets,
                   SortedPoints sources, const Scheme* scheme, detail::BoundKernel kernel,
                   double mirror)
    : targets_(std::move(targets)),
      sources_(std::move(sources)),
      kernel_(std::move(kernel)),
      weights_("farfield::weights", sources_.slot_count()),
      sums_("farfield::sums", targets_.slot_count()) {
  if (!detail::mutual_sums) mirror = 0;
  std::vector<Pair> one_way;
  for (int box = 0; box < count_of(tree.boxes); ++box) one_way.push_back({box, box});
  if (mirror != 0) {
    mutual_ = schedule(lists.leaf_pairs, targets_.slots, sources_.slots, mirror);
  } else {
    for (const Pair pair : lists.leaf_pairs) {
      one_way.push_back(pair);
      one_way.push_back({pair.second, pair.first});
    }
  }
  one_way_ = schedule(std::move(one_way), targets_.slots, sources_.slots, 0);
  if (scheme != nullptr) far_.emplace(tree, lists, targets_, sources_, *scheme, kernel_, mirror);
}

Pipeline::Faults Pipeline::apply(const Space& space, const detail::Input& weights,
                                 const detail::Output& result, const Monitor& monitor) const {
  // Only mutual sums use the targets' weights and the sources' sums, and there the two are one.
  const detail::Operand targets{points_of(targets_.coordinates), weights_.data(), sums_.data()};
  const detail::Operand sources{points_of(sources_.coordinates), weights_.data(), sums_.data()};
  {
    const Phase phase(monitor, "gather");
    if (const int bad = gather(space, sources_, weights, weights_); bad >= 0) return {bad, -1};
    Kokkos::deep_copy(space, sums_, 0.0);
  }
  if (far_) {
    far_->upward(space, sources, monitor);
    far_->transfer(space, targets, sources, monitor);
    far_->downward(space, targets, monitor);
  }
  {
    const Phase phase(monitor, "near_field",
                      mutual_.flops(kernel_.operations) + one_way_.flops(kernel_.operations));
    const double share = mutual_.values / std::max(1.0, mutual_.values + one_way_.values);
    add_sums(space, *kernel_.evaluator, mutual_, targets, sources,
             [&](double done) { phase.progress(share * done); });
    add_sums(space, *kernel_.evaluator, one_way_, targets, sources,
             [&](double done) { phase.progress(share + (1 - share) * done); });
  }
  const Phase phase(monitor, "scatter");
  return {-1, scatter(space, targets_, sums_, result)};
}

}  // namespace farfield
