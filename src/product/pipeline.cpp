#include "product/pipeline.hpp"

#include "farfield/detail/pair_sums.hpp"

namespace farfield {
namespace {

/// The boxes whose sources act directly on what this rank owns.
std::vector<bool> direct_sources(const Layout& layout) {
  const Tree& tree = layout.tree;
  std::vector<bool> wanted(tree.boxes.size());
  const auto want = [&](int box, bool needed) {
    if (needed && tree.boxes[box].sources > 0) wanted[box] = true;
  };
  for (const auto [a, b] : layout.lists.leaf_pairs) {
    want(a, layout.targets.occupied[b]);
    want(b, layout.targets.occupied[a]);
  }
  for (const auto [leaf, box] : layout.lists.node_pairs) {
    want(leaf, tree.owns(box) && tree.boxes[box].targets > 0);
  }
  return wanted;
}

}  // namespace

Pipeline::Pipeline(Layout layout, const Scheme* scheme, Routes routes)
    : comm_(layout.comm),
      targets_(layout.targets),
      sources_(layout.sources),
      kernel_(layout.kernel.evaluator),
      weights_("farfield::weights", sources_.slot_count()),
      sums_("farfield::sums", targets_.slot_count()),
      moves_weights_(routes.sources != nullptr),
      moves_sums_(routes.targets != nullptr) {
  if (!detail::mutual_sums) layout.mirror = 0;
  if (moves_weights_) from_caller_ = Exchange(comm_, *routes.sources, 1);
  if (moves_sums_) to_caller_ = Exchange(comm_, routes.targets->reversed(), 1);
  if (comm_.size() > 1) {
    unsorted_ = uninitialized<double>("farfield::unsorted",
                                      std::max(targets_.point_count(), sources_.point_count()));
  }
  ghosts_.emplace(comm_, layout.tree, sources_, direct_sources(layout));
  near_.emplace(layout, *ghosts_);
  if (scheme != nullptr) {
    far_.emplace(layout, *ghosts_, *scheme);
  } else if (comm_.size() > 1) {
    ring_.emplace(layout);
  }
}

void Pipeline::apply(const Space& space, const detail::Input& weights, const detail::Output& result,
                     const Monitor& monitor) const {
  // Only mutual sums use the targets' weights and the sources' sums, and there the two are one.
  Run run{space,
          monitor,
          *kernel_,
          {points_of(targets_.coordinates), weights_.data(), sums_.data()},
          {points_of(sources_.coordinates), weights_.data(), sums_.data()}};
  {
    const Phase phase(monitor, "gather");
    from_caller_.start(space, weights.data, weights.row_stride);
    from_caller_.finish(space, unsorted_.data());
    gather(space, sources_, moves_weights_ ? detail::Input(unsorted_) : weights, weights_);
    Kokkos::deep_copy(space, sums_, 0.0);
  }
  comm_.size() > 1 && far_ ? compute_on_ranks(run) : compute(run);
  {
    const Phase phase(monitor, "scatter");
    scatter(space, targets_, sums_, moves_sums_ ? detail::Output(unsorted_) : result);
    to_caller_.start(space, unsorted_.data());
    to_caller_.finish(space, result.data, Store::set, result.row_stride);
    from_caller_.settle();
    to_caller_.settle();
  }
  if (run.failure) std::rethrow_exception(run.failure);
}

void Pipeline::compute(Run& run) const {
  if (far_) {
    far_->upward(run);
    far_->transfer(run);
    far_->downward(run);
  }
  if (ring_) ring_->add_sums(run);
  near_->add_sums(run, 0, 1, [] {});
}

// A part of the near field runs while each exchange is under way. The last part is the largest, so
// that a rank with more transfers and less near field keeps no other waiting.
void Pipeline::compute_on_ranks(Run& run) const {
  const Exchange& ghosts = ghosts_->exchange();
  const Exchange* all[] = {&ghosts, &far_->to_owners(), &far_->to_users(), &far_->from_owners()};
  const auto poll = [&all] {
    for (const Exchange* exchange : all) exchange->poll();
  };
  const auto overlap = [&](const Exchange& exchange, double* values, Store mode, double from,
                           double to) {
    exchange.start(run.space, values);
    near_->add_sums(run, from, to, std::ref(poll));
    const Phase phase(run.monitor, "exchange");
    exchange.finish(run.space, values, mode);
  };
  ghosts.start(run.space, weights_.data());
  far_->upward(run);
  overlap(far_->to_owners(), far_->multipoles(), Store::add, 0, 0.15);
  overlap(far_->to_users(), far_->multipoles(), Store::set, 0.15, 0.3);
  ghosts.finish(run.space, ghosts_->weights());
  far_->transfer(run);
  overlap(far_->from_owners(), far_->locals(), Store::set, 0.3, 1);
  far_->downward(run);
  const Phase phase(run.monitor, "exchange");
  for (const Exchange* exchange : all) exchange->settle();
}

double Pipeline::flops() const {
  return near_->flops() + (far_ ? far_->flops() : 0) + (ring_ ? ring_->flops() : 0);
}

Traffic Pipeline::neighbour_traffic() const {
  if (ring_) return ring_->traffic();
  if (!far_) return {};
  return ghosts_->exchange().traffic() + far_->to_owners().traffic() + far_->to_users().traffic() +
         far_->from_owners().traffic();
}

}  // namespace farfield
