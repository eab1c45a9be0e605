#include "engine/product.hpp"

#include "base/scaling.hpp"
#include "farfield/detail/pair_sums.hpp"

namespace farfield {
namespace {

/// The doubles that the columns of a block may take together: a gigabyte.
constexpr std::int64_t block_budget = std::int64_t{1} << 27;
/// The shares of the near field that are done once the first and the second exchange of the far
/// field have ended. The rest is the largest, so that a rank with more transfers and less near
/// field keeps no other waiting.
constexpr double first_overlap = 0.15;
constexpr double second_overlap = 0.3;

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

Stages::Stages(Layout layout, const Scheme* scheme)
    : ghosts(layout.comm, layout.tree, layout.sources, direct_sources(layout)) {
  if (!detail::mutual_sums) layout.mirror = 0;
  near = DirectSums(layout, ghosts);
  if (scheme != nullptr) far.emplace(layout, ghosts, *scheme);
}

Product::Product(Communicator comm, std::shared_ptr<const detail::Evaluator> kernel,
                 detail::Accuracy accuracy, Side targets, Side sources, Stages stages)
    : comm_(std::move(comm)),
      kernel_(std::move(kernel)),
      accuracy_(accuracy),
      targets_(std::move(targets)),
      sources_(std::move(sources)),
      stages_(std::move(stages)),
      weights_("farfield::weights", static_cast<std::int64_t>(sources_.slots.extent(1))),
      sums_("farfield::sums", static_cast<std::int64_t>(targets_.slots.extent(1))) {}

Product::Product(const Layout& layout, const std::array<Route, 2>& routes, Stages stages)
    : Product(layout.comm, layout.kernel.evaluator, layout.accuracy,
              {layout.targets.coordinates,
               std::make_shared<PointMap>(layout.comm, target, layout.targets, routes[target])},
              {layout.sources.coordinates,
               std::make_shared<PointMap>(layout.comm, source, layout.sources, routes[source])},
              std::move(stages)) {}

std::int64_t Product::work_space() const {
  const auto& far = stages_.far;
  // Values that travel between ranks are also held in buffers.
  return (comm_.size() > 1 ? 3 : 1) * (weights_.rows() + sums_.rows()) +
         (far ? far->multipoles().rows() + far->locals().rows() : 0) +
         (stages_.convolution ? stages_.convolution->work_space : 0);
}

int Product::block_width() const {
  if (kernel_->tensor() != nullptr) return 1;  // its components are the columns
  const auto fitting =
      static_cast<int>(std::min<std::int64_t>(block_budget / (work_space() + 1), max_block_width));
  return std::min(fitting < 4 ? std::max(fitting, 2) : fitting / 4 * 4, max_block_width);
}

void Product::reserve(int columns) {
  for (Columns* values : {&weights_, &sums_}) values->reserve(columns);
  for (const Side* side : {&sources_, &targets_}) side->map->reserve(columns);
  stages_.ghosts.reserve(columns);
  if (stages_.convolution) stages_.convolution->reserve(columns);
  if (stages_.far) stages_.far->reserve(columns);
  if (stages_.ring) stages_.ring->reserve(columns);
}

std::int64_t Product::store_values(std::int64_t bytes) {
  if (!runs_on_host || kernel_->tensor() != nullptr) return 0;
  const Space space;
  const Monitor none;
  const Run run = start_run(space, none, 1, 1);
  const std::int64_t used = stages_.near.store(run, bytes);
  return used + stages_.coupling.store(run, bytes - used);
}

// Only mutual sums use the targets' weights and the sources' sums, and there the two are one.
Run Product::start_run(const Space& space, const Monitor& monitor, int columns,
                       int sum_columns) const {
  return {space,
          monitor,
          columns,
          sum_columns,
          {*kernel_, accuracy_, columns},
          {points_of(targets_.slots), weights_.data(), sums_.data()},
          {points_of(sources_.slots), weights_.data(), sums_.data()},
          stages_.ghosts.operand()};
}

void Product::apply(const Space& space, const detail::Input& weights, const detail::Output& result,
                    const Monitor& monitor) const {
  Run run = start_run(space, monitor, sources_.map->slot_columns(static_cast<int>(weights.columns)),
                      targets_.map->slot_columns(static_cast<int>(result.columns)));
  sources_.map->to_slots(space, weights, weights_.out(run.columns), monitor);
  const bool in_floats = accuracy_ == detail::Accuracy::single && kernel_->in_single() != nullptr;
  for (int c = 0; c < run.columns && in_floats; ++c)
    run.summation.scales[c] = unit_scale(space, weights_.data(c), weights_.rows());
  sums_.clear(space, run.sum_columns);
  if (stages_.convolution) stages_.convolution->apply(run, weights_, sums_);
  run_stages(run);
  targets_.map->from_slots(space, sums_.out(run.sum_columns), result, monitor);
  if (run.failure) std::rethrow_exception(run.failure);
}

// A part of the near field runs while each exchange is under way.
void Product::run_stages(Run& run) const {
  const auto& far = stages_.far;
  const Exchange& ghosts = stages_.ghosts.exchange();
  const auto for_each_exchange = [&](void (Exchange::*act)() const) {
    (ghosts.*act)();
    if (!far) return;
    for (const Exchange* exchange : {&far->to_owners(), &far->to_users(), &far->from_owners()})
      (exchange->*act)();
  };
  const auto poll = [&] { for_each_exchange(&Exchange::poll); };
  double done = 0;
  const auto overlap = [&](const Exchange& exchange, const detail::Output& values, Store mode,
                           double until) {
    if (comm_.size() == 1) return;
    exchange.start(run.space, readable(values));
    stages_.near.add_sums(run, std::exchange(done, until), until, std::ref(poll));
    const Phase phase(run.monitor, "exchange");
    exchange.finish(run.space, values, mode);
  };
  ghosts.start(run.space, weights_.in(run.columns));
  if (far) {
    far->upward(run);
    overlap(far->to_owners(), far->multipoles().out(run.columns), Store::add, first_overlap);
    overlap(far->to_users(), far->multipoles().out(run.columns), Store::set, second_overlap);
  }
  ghosts.finish(run.space, stages_.ghosts.weights().out(run.columns));
  if (far) {
    far->transfer(run);
    overlap(far->from_owners(), far->locals().out(run.sum_columns), Store::set, 1);
    far->downward(run);
  }
  stages_.coupling.add_sums(run, 0, 1, std::ref(poll));
  if (stages_.ring) stages_.ring->add_sums(run);
  if (done < 1) stages_.near.add_sums(run, done, 1, std::ref(poll));
  if (comm_.size() == 1) return;
  const Phase phase(run.monitor, "exchange");
  for_each_exchange(&Exchange::settle);
}

double Product::flops() const {
  return sources_.map->flops + targets_.map->flops + stages_.near.flops(1) +
         stages_.coupling.flops(1) + (stages_.convolution ? stages_.convolution->flops : 0) +
         (stages_.far ? stages_.far->flops() : 0) + (stages_.ring ? stages_.ring->flops(1) : 0);
}

Traffic Product::neighbour_traffic() const {
  Traffic all = sources_.map->neighbour_traffic + targets_.map->neighbour_traffic +
                stages_.ghosts.exchange().traffic();
  if (stages_.convolution) all = all + stages_.convolution->traffic;
  if (stages_.ring) all = all + stages_.ring->traffic();
  if (const auto& far = stages_.far)
    all =
        all + far->to_owners().traffic() + far->to_users().traffic() + far->from_owners().traffic();
  return all;
}

}  // namespace farfield
