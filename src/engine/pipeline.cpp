#include "engine/pipeline.hpp"

#include "base/scaling.hpp"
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
      accuracy_(layout.accuracy),
      weights_("farfield::weights", sources_.slot_count()),
      sums_("farfield::sums", targets_.slot_count()),
      moves_weights_(routes.sources != nullptr),
      moves_sums_(routes.targets != nullptr) {
  if (!detail::mutual_sums) layout.mirror = 0;
  if (moves_weights_) from_caller_ = Exchange(comm_, *routes.sources, 1);
  if (moves_sums_) to_caller_ = Exchange(comm_, routes.targets->reversed(), 1);
  if (comm_.size() > 1) {
    unsorted_ =
        Columns("farfield::unsorted", std::max(targets_.point_count(), sources_.point_count()));
  }
  ghosts_.emplace(comm_, layout.tree, sources_, direct_sources(layout));
  near_.emplace(layout, *ghosts_);
  if (scheme != nullptr) {
    far_.emplace(layout, *ghosts_, *scheme);
  } else if (comm_.size() > 1) {
    ring_.emplace(layout);
  }
}

int Pipeline::block_width() const {
  return block_width_for(weights_.rows() + sums_.rows() + 3 * unsorted_.rows() +
                         (far_ ? far_->multipoles().rows() + far_->locals().rows() : 0));
}

void Pipeline::reserve(int columns) {
  for (Columns* values : {&weights_, &sums_, &unsorted_}) values->reserve(columns);
  from_caller_.reserve(columns);
  to_caller_.reserve(columns);
  ghosts_->reserve(columns);
  if (far_) far_->reserve(columns);
  if (ring_) ring_->reserve(columns);
}

std::int64_t Pipeline::store_near_field(std::int64_t bytes) {
  if (!runs_on_host || kernel_->tensor() != nullptr) return 0;
  return near_->store(start_run(Space(), {}, 1, 1), bytes);
}

// Only mutual sums use the targets' weights and the sources' sums, and there the two are one.
Run Pipeline::start_run(const Space& space, const Monitor& monitor, int columns,
                        int sum_columns) const {
  return {space,
          monitor,
          columns,
          sum_columns,
          {*kernel_, accuracy_, columns},
          {points_of(targets_.coordinates), weights_.data(), sums_.data()},
          {points_of(sources_.coordinates), weights_.data(), sums_.data()},
          ghosts_->operand()};
}

void Pipeline::apply(const Space& space, const detail::Input& weights, const detail::Output& result,
                     const Monitor& monitor) const {
  const int columns = static_cast<int>(weights.columns);
  const int sum_columns = static_cast<int>(result.columns);
  const bool in_floats = accuracy_ == detail::Accuracy::single && kernel_->in_single() != nullptr;
  Run run = start_run(space, monitor, columns, sum_columns);
  {
    const Phase phase(monitor, "gather");
    from_caller_.start(space, weights);
    from_caller_.finish(space, unsorted_.out(columns));
    const detail::Input own = moves_weights_ ? unsorted_.in(columns) : weights;
    for (int c = 0; c < columns; ++c) gather(space, sources_, own.column(c), weights_.data(c));
    for (int c = 0; c < columns && in_floats; ++c)
      run.summation.scales[c] = unit_scale(space, weights_.data(c), weights_.rows());
    sums_.clear(space, sum_columns);
  }
  comm_.size() > 1 && far_ ? compute_on_ranks(run) : compute(run);
  {
    const Phase phase(monitor, "scatter");
    const detail::Output own = moves_sums_ ? unsorted_.out(sum_columns) : result;
    for (int c = 0; c < sum_columns; ++c) scatter(space, targets_, sums_.data(c), own.column(c));
    to_caller_.start(space, unsorted_.in(sum_columns));
    to_caller_.finish(space, result);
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
  const auto overlap = [&](const Exchange& exchange, const Columns& values, int columns, Store mode,
                           double from, double to) {
    exchange.start(run.space, values.in(columns));
    near_->add_sums(run, from, to, std::ref(poll));
    const Phase phase(run.monitor, "exchange");
    exchange.finish(run.space, values.out(columns), mode);
  };
  ghosts.start(run.space, weights_.in(run.columns));
  far_->upward(run);
  overlap(far_->to_owners(), far_->multipoles(), run.columns, Store::add, 0, 0.15);
  overlap(far_->to_users(), far_->multipoles(), run.columns, Store::set, 0.15, 0.3);
  ghosts.finish(run.space, ghosts_->weights().out(run.columns));
  far_->transfer(run);
  overlap(far_->from_owners(), far_->locals(), run.sum_columns, Store::set, 0.3, 1);
  far_->downward(run);
  const Phase phase(run.monitor, "exchange");
  for (const Exchange* exchange : all) exchange->settle();
}

double Pipeline::flops() const {
  return near_->flops(1) + (far_ ? far_->flops() : 0) + (ring_ ? ring_->flops(1) : 0);
}

Traffic Pipeline::neighbour_traffic() const {
  if (ring_) return ring_->traffic();
  if (!far_) return {};
  return ghosts_->exchange().traffic() + far_->to_owners().traffic() + far_->to_users().traffic() +
         far_->from_owners().traffic();
}

}  // namespace farfield
