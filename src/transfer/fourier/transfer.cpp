// The transfers on equispaced nodes: to Fourier space, products by entry, and back.
#include "transfer/transfer.hpp"

#include <algorithm>

#include "transfer/fourier/hadamard.hpp"
#include "transfer/fourier/operators.hpp"

namespace farfield {
namespace fourier {
namespace {

/// A power of two that brings the largest of the values to about 1.
double unit_scale(const Space& space, const double* values, std::int64_t count) {
  double largest = 0;
  Kokkos::parallel_reduce(
      "farfield::transfer::scale",
      Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>(space, 0, count),
      KOKKOS_LAMBDA(std::int64_t k, double& most) {
        if (std::abs(values[k]) > most) most = std::abs(values[k]);
      },
      Kokkos::Max<double>(largest));
  return largest > 1e-300 && largest < HUGE_VAL ? std::ldexp(1.0, -std::ilogb(largest)) : 1;
}

template <class Real>
struct Lists {
  std::vector<Group<Real>> groups;
  std::vector<Link> links;
  std::vector<Slot> sources;
  std::vector<Slot> targets;

  Lists(const TransferInput& input, Operators<Real>& operators) {
    for (const TransferList::Family& family : input.list.families) {
      const auto& level = operators.at(family.level);
      for (int first = family.targets.begin; first < family.targets.end && !level.vanishes();
           first += Group<Real>::capacity) {
        add_group(input, operators.shape(), family, level,
                  {first, std::min(first + Group<Real>::capacity, family.targets.end)});
      }
    }
    number_sources(input.multipoles);
  }

  void add_group(const TransferInput& input, const Shape& shape, const TransferList::Family& family,
                 const typename Operators<Real>::Level& level, Range members) {
    const TransferList& list = input.list;
    const auto octant = [&](int t) { return input.layout.tree.boxes[list.targets[t]].octant; };
    Group<Real> group{level.spectra.data(),
                      {count_of(links), 0},
                      {count_of(targets), count_of(targets) + members.size()},
                      {}};
    for (int k = family.cousins.begin; k < family.cousins.end; ++k) {
      const TransferList::Cousin& cousin = list.cousins[k];
      bool acts = false;
      for (int t = members.begin; t < members.end && !acts; ++t) {
        acts = list.rule.transfers(family.level, touches(from_octant(cousin.offset, octant(t))));
      }
      if (acts) links.push_back({cousin.box, shape.index_of(cousin.offset)});
    }
    group.links.end = count_of(links);
    for (int t = members.begin; t < members.end; ++t) {
      group.shifts[t - members.begin] =
          shape.index_of(from_octant({}, octant(t))) - shape.index_of({});
      targets.push_back({input.locals.start_of_box[list.targets[t]], level.factor});
    }
    groups.push_back(group);
  }

  /// Replaces the boxes in the links by slots, in the order of the tree.
  void number_sources(const Expansions& multipoles) {
    std::vector<int> slot_of_box(multipoles.start_of_box.size(), -1);
    for (const Link& link : links) slot_of_box[link.slot] = 0;
    for (int box = 0; box < count_of(slot_of_box); ++box) {
      if (slot_of_box[box] < 0) continue;
      slot_of_box[box] = count_of(sources);
      sources.push_back({multipoles.start_of_box[box], 1});
    }
    for (Link& link : links) link.slot = slot_of_box[link.slot];
  }
};

template <class Real>
class FourierTransfer : public Transfer {
 public:
  FourierTransfer(const Lists<Real>& lists, std::shared_ptr<const Operators<Real>> operators)
      : operators_(std::move(operators)),
        transform_(operators_->shape()),
        groups_(to_device("farfield::transfer::groups", lists.groups)),
        links_(to_device("farfield::transfer::links", lists.links)),
        sources_(operators_->shape(), lists.sources),
        targets_(operators_->shape(), lists.targets) {
    const Shape& shape = operators_->shape();
    for (const Group<Real>& group : lists.groups) {
      flops_ += 8.0 * shape.slabs() * shape.slab_size() * group.links.size() * group.slots.size();
    }
    flops_ += Transform::flops(shape) * (count_of(lists.sources) + count_of(lists.targets));
  }

  void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const override {
    const Shape& shape = operators_->shape();
    for (int c = 0; c < run.columns && groups_.size() > 0; ++c) {
      const double* values = multipoles.values.data(c);
      const double scale =
          std::is_same_v<Real, float> ? unit_scale(run.space, values, multipoles.values.rows()) : 1;
      for (int slab = 0; slab < shape.slabs(); ++slab) {
        transform_.forward(run.space, slab, values, scale, sources_);
        hadamard(run.space, shape, slab, groups_, links_, sources_, targets_);
        transform_.backward(run.space, slab, targets_, 1 / scale, locals.values.data(c));
      }
    }
  }

  double flops(int columns) const override { return flops_ * columns; }

 private:
  std::shared_ptr<const Operators<Real>> operators_;
  Transform transform_;
  Vector<Group<Real>> groups_;
  Vector<Link> links_;
  Slab<Real> sources_;
  Slab<Real> targets_;
  double flops_ = 0;
};

template <class Real>
class FourierScheme : public TransferScheme {
 public:
  std::unique_ptr<Transfer> bind(const TransferInput& input) override {
    if (!operators_) {
      operators_ = std::make_shared<Operators<Real>>(input.layout.tree, input.grids.at(0),
                                                     input.list.rule, input.layout.kernel);
    }
    return std::make_unique<FourierTransfer<Real>>(Lists<Real>(input, *operators_), operators_);
  }

 private:
  std::shared_ptr<Operators<Real>> operators_;
};

}  // namespace
}  // namespace fourier

std::shared_ptr<TransferScheme> fourier_scheme(bool single_precision) {
  if (single_precision) return std::make_shared<fourier::FourierScheme<float>>();
  return std::make_shared<fourier::FourierScheme<double>>();
}

}  // namespace farfield
