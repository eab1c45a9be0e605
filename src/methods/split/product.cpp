// The product of a patch. Each child is a product of its own, between some of the patch's slots.
#include "methods/split/product.hpp"

#include "methods/split/short_sums.hpp"
#include "methods/split/spectrum.hpp"
#include "methods/split/spreading.hpp"

namespace farfield::split {
namespace {

/// The smooth part: spreading, one convolution, and interpolation.
class SmoothSums {
 public:
  SmoothSums(const Communicator& comm, const Patch& patch, const Frame& frame,
             const Pillars& pillars)
      : slabs_(patch.slabs),
        spectrum_(*patch.spectrum),
        spreading_(patch, frame, pillars),
        slab_("farfield::split::slab", slabs_->slot_count()),
        reached_(slab_),
        is_alone_(comm.size() == 1) {
    const Range planes = spreading_.planes();
    const int plane_size = slabs_->counts()[1] * slabs_->counts()[2];
    if (is_alone_) {
      first_ = std::int64_t{planes.begin} * plane_size;
      return;
    }
    reached_ = Columns("farfield::split::planes", std::int64_t{planes.size()} * plane_size);
    Pattern pattern{ByRank<int>(comm.size()), ByRank<int>(comm.size())};
    for (int plane = planes.begin; plane < planes.end; ++plane) {
      const int owner = slabs_->owner_of({plane, 0, 0});
      pattern.sent[owner].push_back(plane - planes.begin);
      pattern.received[owner].push_back(plane);
    }
    pattern.received = comm.deliver(pattern.received);
    for (std::vector<int>& list : pattern.received) {
      for (int& plane : list) plane = slabs_->slot_of({plane, 0, 0}) / plane_size;
    }
    to_slabs_ = Exchange(comm, pattern, plane_size);
    from_slabs_ = Exchange(comm, pattern.reversed(), plane_size);
  }

  void add_to(const Run& run, const double* weights, double* sums) const {
    {
      const Phase phase(run.monitor, "upward", spreading_.flops(source));
      reached_.clear(run.space, 1);
      spreading_.spread(run.space, weights, reached_.data() + first_);
    }
    {
      const Phase phase(run.monitor, "transfer", slabs_->flops());
      if (!is_alone_) slab_.clear(run.space, 1);
      to_slabs_.run(run.space, reached_.in(1), slab_.out(1), Store::add);
      slabs_->convolve(run.space, slab_.data(), spectrum_);
      from_slabs_.run(run.space, slab_.in(1), reached_.out(1));
    }
    const Phase phase(run.monitor, "downward", spreading_.flops(target));
    spreading_.interpolate(run.space, reached_.data() + first_, sums);
  }

  double flops() const {
    return spreading_.flops(source) + slabs_->flops() + spreading_.flops(target);
  }
  Traffic traffic() const {
    return to_slabs_.traffic() + slabs_->traffic() + from_slabs_.traffic();
  }

 private:
  std::shared_ptr<lattice::Slabs> slabs_;
  lattice::EvenSpectrum spectrum_;
  Spreading spreading_;
  /// The planes that this rank transforms, and those that its points reach. On one rank they are
  /// one array, in which the reached planes start at `first_`.
  Columns slab_;
  Columns reached_;
  std::int64_t first_ = 0;
  bool is_alone_;
  Exchange to_slabs_;
  Exchange from_slabs_;
};

/// A child's product, and the slots of its parent that are its points.
struct Child {
  std::unique_ptr<Product> product;
  /// For each role.
  Vector<int> slots[2];
  Columns values;

  void add_to(Run& run, const Columns& weights, const Columns& sums) const {
    const auto each_slot = [&](Role role) {
      return Kokkos::RangePolicy<Space>(run.space, 0, slots[role].size());
    };
    const int* sources = slots[source].data();
    const int* targets = slots[target].data();
    for (int c = 0; c < run.columns; ++c) {
      const double* from = weights.data(c);
      double* to = values.data(c);
      Kokkos::parallel_for(
          "farfield::split::to_child", each_slot(source),
          KOKKOS_LAMBDA(int k) { to[k] = from[sources[k]]; });
    }
    run.defer_failure([&] {
      product->apply(run.space, values.in(run.columns), values.out(run.columns), run.monitor);
    });
    for (int c = 0; c < run.columns; ++c) {
      const double* from = values.data(c);
      double* to = sums.data(c);
      Kokkos::parallel_for(
          "farfield::split::from_child", each_slot(target),
          KOKKOS_LAMBDA(int k) { to[targets[k]] += from[k]; });
    }
  }
};

class SplitCoupling : public Coupling {
 public:
  SplitCoupling(const Communicator& comm, SmoothSums smooth, ShortSums near,
                const Pattern& to_ghosts, std::vector<Child> children)
      : smooth_(std::move(smooth)),
        short_(std::move(near)),
        to_ghosts_(comm, to_ghosts, cluster_size),
        from_ghosts_(comm, to_ghosts.reversed(), cluster_size),
        children_(std::move(children)) {
    flops = smooth_.flops() + short_.flops(1);
    traffic = smooth_.traffic() + to_ghosts_.traffic() + from_ghosts_.traffic();
    for (const Child& child : children_) {
      flops += child.product->flops();
      traffic = traffic + child.product->neighbour_traffic() + child.product->layout_traffic();
      work_space += child.values.rows() + child.product->work_space();
    }
  }

  void reserve(int columns) override {
    to_ghosts_.reserve(columns);
    from_ghosts_.reserve(columns);
    for (Child& child : children_) {
      child.values.reserve(columns);
      child.product->reserve(columns);
    }
  }

  // The ghosts' sums travel while the grid works.
  void apply(Run& run, const Columns& weights, const Columns& sums) override {
    to_ghosts_.run(run.space, weights.in(run.columns), weights.out(run.columns));
    short_.add_to(run);
    from_ghosts_.start(run.space, sums.in(run.columns));
    for (int c = 0; c < run.columns; ++c) smooth_.add_to(run, weights.data(c), sums.data(c));
    from_ghosts_.finish(run.space, sums.out(run.columns), Store::add);
    from_ghosts_.settle();
    for (const Child& child : children_) child.add_to(run, weights, sums);
  }

 private:
  SmoothSums smooth_;
  ShortSums short_;
  Exchange to_ghosts_;
  Exchange from_ghosts_;
  std::vector<Child> children_;
};

std::vector<Child> children_of(const Problem& problem, Patch& patch, const Pillars& pillars) {
  std::vector<std::array<std::vector<int>, 2>> members(patch.children.size());
  for (int index = 0; index < pillars.own_stacks; ++index) {
    const Stack& stack = pillars.stacks[index];
    for (int k = stack.clusters.begin; k < stack.clusters.end && stack.child >= 0; ++k) {
      for (int slot = pillars.slots_of(k).begin; slot < pillars.slots_of(k).end; ++slot)
        members[stack.child][stack.role].push_back(slot);
    }
  }
  std::vector<Child> children;
  for (std::size_t k = 0; k < members.size(); ++k) {
    Child& child = children.emplace_back();
    PointSet points[2];
    for (const Role role : {source, target}) {
      const std::vector<int>& slots = members[k][role];
      const bool is_known = role == target && pillars.one_set;
      child.slots[role] =
          is_known ? child.slots[source] : to_device("farfield::split::members", slots);
      points[role] = make_point_set(problem.dimension(), count_of(slots),
                                    [&](int d, int i) { return pillars.on_host(d, slots[i]); });
    }
    child.values =
        Columns("farfield::split::child", std::max(points[source].count, points[target].count));
    child.product = make_product(problem, patch.children[k], points[target], points[source],
                                 pillars.one_set, &patch);
  }
  return children;
}

}  // namespace

std::unique_ptr<Product> make_product(const Problem& problem, Patch& patch, const PointSet& targets,
                                      const PointSet& sources, bool one_set, const Patch* parent) {
  const Communicator& comm = problem.comm;
  std::shared_ptr<lattice::Slabs>& slabs = patch.slabs;
  if (!slabs)
    slabs = std::make_shared<lattice::Slabs>(comm, stored_counts(patch), patch.periods,
                                             lattice::even_bytes_a_node);
  if (!patch.spectrum) patch.spectrum = smooth_spectrum(problem, patch, parent, *slabs);
  const Frame frame(patch, problem.aspect);
  const Pillars pillars(comm, patch, frame, targets, sources, one_set);
  SmoothSums smooth(comm, patch, frame, pillars);
  ShortSums near(problem, patch, pillars);
  Stages stages;
  stages.convolution =
      std::make_unique<SplitCoupling>(comm, std::move(smooth), std::move(near), pillars.to_ghosts,
                                      children_of(problem, patch, pillars));
  return std::make_unique<Product>(
      comm, problem.kernel.evaluator,
      patch.has_float_values ? detail::Accuracy::mixed : detail::Accuracy::full,
      pillars.sides[target], pillars.sides[source], std::move(stages));
}

}  // namespace farfield::split
