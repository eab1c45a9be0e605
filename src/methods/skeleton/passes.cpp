#include "methods/skeleton/passes.hpp"

#include "base/packs.hpp"

namespace farfield::skeleton {
namespace {

// The coefficients come from main memory once for all columns.
void gather_weights(const Interpolation& node, const detail::Output& slots) {
  for (int j = 0; j < count_of(node.slots); ++j) {
    for (int c = 0; c < slots.columns; ++c) {
      double* values = slots.column(c).data;
      if (j < node.rank) {
        values[node.first_slot + j] = values[node.slots[j]];
      } else {
        add_multiple(values[node.slots[j]],
                     node.coefficients.data() + std::size_t(j - node.rank) * node.rank,
                     values + node.first_slot, node.rank);
      }
    }
  }
}

void spread_sums(const Interpolation& node, const detail::Output& slots) {
  for (int j = 0; j < count_of(node.slots); ++j) {
    for (int c = 0; c < slots.columns; ++c) {
      double* values = slots.column(c).data;
      values[node.slots[j]] +=
          j < node.rank ? values[node.first_slot + j]
                        : dot(node.coefficients.data() + std::size_t(j - node.rank) * node.rank,
                              values + node.first_slot, node.rank);
    }
  }
}

class SkeletonBasis : public Basis {
 public:
  SkeletonBasis(Communicator comm, std::vector<int> own_slots, Range point_slots,
                std::vector<InterpolationLevel> levels)
      : comm_(std::move(comm)),
        own_slots_(std::move(own_slots)),
        point_slots_(point_slots),
        levels_(std::move(levels)) {
    for (const InterpolationLevel& level : levels_) {
      for (const Interpolation& node : level.nodes)
        flops += 2 * static_cast<double>(node.coefficients.size());
    }
  }

  void upward(const detail::Input& weights, const detail::Output& slots) const override {
    for (int c = 0; c < weights.columns; ++c) {
      const double* from = weights.column(c).data;
      double* to = slots.column(c).data;
      for_each_point([&](int i) { to[own_slots_[i]] = from[i * weights.row_stride]; });
    }
    sum_over_ranks(comm_, slots, point_slots_);
    for (const InterpolationLevel& level : levels_) {
      host_for("farfield::skeleton::upward", count_of(level.nodes),
               [&](int k) { gather_weights(level.nodes[k], slots); });
      sum_over_ranks(comm_, slots, level.slots);
    }
  }

  void downward(const detail::Output& slots, const detail::Output& result) const override {
    for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
      sum_over_ranks(comm_, slots, level->slots);
      host_for("farfield::skeleton::downward", count_of(level->nodes),
               [&](int k) { spread_sums(level->nodes[k], slots); });
    }
    sum_over_ranks(comm_, slots, point_slots_);
    for (int c = 0; c < result.columns; ++c) {
      const double* from = slots.column(c).data;
      double* to = result.column(c).data;
      for_each_point([&](int i) { to[i * result.row_stride] = from[own_slots_[i]]; });
    }
  }

 private:
  template <class Body>
  void for_each_point(const Body& body) const {
    Kokkos::parallel_for("farfield::skeleton::points",
                         Kokkos::RangePolicy<HostSpace>(0, count_of(own_slots_)), body);
  }

  Communicator comm_;
  std::vector<int> own_slots_;
  Range point_slots_;
  std::vector<InterpolationLevel> levels_;
};

}  // namespace

std::shared_ptr<Basis> make_basis(const Communicator& comm, std::vector<int> own_slots,
                                  Range point_slots, std::vector<InterpolationLevel> levels) {
  return std::make_shared<SkeletonBasis>(comm, std::move(own_slots), point_slots,
                                         std::move(levels));
}

}  // namespace farfield::skeleton
