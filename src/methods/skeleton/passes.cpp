#include "methods/skeleton/passes.hpp"

#include "base/packs.hpp"

namespace farfield::skeleton {
namespace {

/// The candidates that a pass takes at once, so that they share the skeleton's values.
constexpr int candidates_at_once = 4;

/// Calls visit(count, first) for runs of the candidates outside the skeleton, with the count as a
/// type.
template <class Visit>
void for_each_run(const Interpolation& node, const Visit& visit) {
  int j = node.rank;
  for (; j + candidates_at_once <= count_of(node.slots); j += candidates_at_once)
    visit(std::integral_constant<int, candidates_at_once>(), j);
  for (; j < count_of(node.slots); ++j) visit(std::integral_constant<int, 1>(), j);
}

template <int Count, class Scalar>
void gather_run(const Interpolation& node, const Scalar* coefficients, int first, double* values) {
  const std::size_t rank = node.rank;
  double* skeleton = values + node.first_slot;
  double weights[Count];
  for (int k = 0; k < Count; ++k) weights[k] = values[node.slots[first + k]];
  std::size_t s = 0;
  for (; s + pack_width <= rank; s += pack_width) {
    Pack sum = load<Pack>(skeleton + s);
    for (int k = 0; k < Count; ++k) sum += weights[k] * load_widened(coefficients + k * rank + s);
    store(skeleton + s, sum);
  }
  for (; s < rank; ++s) {
    for (int k = 0; k < Count; ++k) skeleton[s] += weights[k] * coefficients[k * rank + s];
  }
}

template <int Count, class Scalar>
void spread_run(const Interpolation& node, const Scalar* coefficients, int first, double* values) {
  const std::size_t rank = node.rank;
  const double* skeleton = values + node.first_slot;
  Pack packs[Count];
  for (int k = 0; k < Count; ++k) packs[k] = Pack(0.0);
  std::size_t s = 0;
  for (; s + pack_width <= rank; s += pack_width) {
    for (int k = 0; k < Count; ++k)
      packs[k] += load<Pack>(skeleton + s) * load_widened(coefficients + k * rank + s);
  }
  double sums[Count];
  store_totals(packs, sums);
  for (; s < rank; ++s) {
    for (int k = 0; k < Count; ++k) sums[k] += skeleton[s] * coefficients[k * rank + s];
  }
  for (int k = 0; k < Count; ++k) values[node.slots[first + k]] += sums[k];
}

// The coefficients come from main memory once for all columns.
template <class Scalar>
void gather_weights(const Interpolation& node, const std::vector<Scalar>& coefficients,
                    const detail::Output& slots) {
  for (int c = 0; c < slots.columns; ++c) {
    double* values = slots.column(c).data;
    for (int j = 0; j < node.rank; ++j) values[node.first_slot + j] = values[node.slots[j]];
  }
  for_each_run(node, [&](auto count, int first) {
    const Scalar* own = coefficients.data() + std::size_t(first - node.rank) * node.rank;
    for (int c = 0; c < slots.columns; ++c)
      gather_run<decltype(count)::value>(node, own, first, slots.column(c).data);
  });
}

template <class Scalar>
void spread_sums(const Interpolation& node, const std::vector<Scalar>& coefficients,
                 const detail::Output& slots) {
  for (int c = 0; c < slots.columns; ++c) {
    double* values = slots.column(c).data;
    for (int j = 0; j < node.rank; ++j) values[node.slots[j]] += values[node.first_slot + j];
  }
  for_each_run(node, [&](auto count, int first) {
    const Scalar* own = coefficients.data() + std::size_t(first - node.rank) * node.rank;
    for (int c = 0; c < slots.columns; ++c)
      spread_run<decltype(count)::value>(node, own, first, slots.column(c).data);
  });
}

/// Calls pass(node, coefficients) for each node of the level.
template <class Pass>
void for_each_node(const char* label, const InterpolationLevel& level, const Pass& pass) {
  host_for(label, count_of(level.nodes), [&](int k) {
    std::visit([&](const auto& coefficients) { pass(level.nodes[k], coefficients); },
               level.nodes[k].coefficients);
  });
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
        flops += 2.0 * node.rank * (count_of(node.slots) - node.rank);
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
      for_each_node("farfield::skeleton::upward", level,
                    [&](const auto& node, const auto& coefficients) {
                      gather_weights(node, coefficients, slots);
                    });
      sum_over_ranks(comm_, slots, level.slots);
    }
  }

  void downward(const detail::Output& slots, const detail::Output& result) const override {
    for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
      sum_over_ranks(comm_, slots, level->slots);
      for_each_node("farfield::skeleton::downward", *level,
                    [&](const auto& node, const auto& coefficients) {
                      spread_sums(node, coefficients, slots);
                    });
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
