// The transfers on equispaced nodes: to Fourier space, products by entry, and back.
#include "methods/transfers/schemes.hpp"

#include <algorithm>
#include <set>

#include "base/scaling.hpp"
#include "methods/transfers/fourier/hadamard.hpp"
#include "methods/transfers/fourier/operators.hpp"

namespace farfield {
namespace fourier {
namespace {

/// The transfers on the levels that have the order of `operators`.
template <class Real>
struct Lists {
  std::vector<Group<Real>> groups;
  std::vector<Link> links;
  std::vector<Slot> sources;
  std::vector<Slot> targets;
  /// By box.
  std::vector<bool> is_source;

  Lists(const TransferInput& input, Operators<Real>& operators)
      : is_source(input.layout.tree.boxes.size()) {
    for (const TransferList::Family& family : input.list.families) {
      if (input.grids.at(family.level).order != operators.shape().order) continue;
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
                      {},
                      {},
                      {count_of(targets), count_of(targets) + members.size()},
                      {},
                      members.size() == Group<Real>::capacity};
    const int first_octant = octant(members.begin);
    for (int k = 0; k < members.size(); ++k) {
      const int t = members.begin + k;
      group.shifts[k] = shape.index_of(from_octant({}, octant(t))) -
                        shape.index_of(from_octant({}, first_octant));
      group.usual = group.usual && group.shifts[k] == usual_shift(k);
      targets.push_back({input.locals.start_of_box[list.targets[t]], level.factor});
    }
    const auto acts = [&](const TransferList::Cousin& cousin) {
      for (int t = members.begin; t < members.end; ++t) {
        if (list.rule.transfers(family.level, touches(from_octant(cousin.offset, octant(t)))))
          return true;
      }
      return false;
    };
    const auto parent = [&](int k) { return input.layout.tree.boxes[list.cousins[k].box].parent; };
    group.families.begin = count_of(links);
    std::vector<Link> singles;
    for (int k = family.cousins.begin; k < family.cousins.end; ++k) {
      const TransferList::Cousin& cousin = list.cousins[k];
      const Link link{cousin.box, shape.index_of(from_octant(cousin.offset, first_octant))};
      const int last = k + max_children - 1;
      if (group.usual && last < family.cousins.end && parent(last) == parent(k)) {
        links.push_back(link);
        std::fill_n(is_source.begin() + cousin.box, max_children, true);
        k = last;
      } else if (acts(cousin)) {
        singles.push_back(link);
        is_source[cousin.box] = true;
      }
    }
    group.families.end = group.links.begin = count_of(links);
    links.insert(links.end(), singles.begin(), singles.end());
    group.links.end = count_of(links);
    groups.push_back(group);
  }

  /// Replaces the boxes in the links by slots, in the order of the tree.
  void number_sources(const Expansions& multipoles) {
    std::vector<int> slot_of_box(multipoles.start_of_box.size(), -1);
    for (int box = 0; box < count_of(slot_of_box); ++box) {
      if (!is_source[box]) continue;
      slot_of_box[box] = count_of(sources);
      sources.push_back({multipoles.start_of_box[box], 1});
    }
    for (Link& link : links) link.slot = slot_of_box[link.slot];
  }
};

/// The transfers of one order, for one column. The targets' spectra take the place of the sources',
/// a wave of bundles at a time. That halves the memory, and they are written to what the cache has
/// just held.
template <class Real>
class SpectralTransfer {
 public:
  SpectralTransfer(const Lists<Real>& lists, const Shape& shape)
      : shape_(shape),
        passes_(shape.passes<Real>()),
        transform_(shape),
        groups_(to_device("farfield::transfer::groups", lists.groups)),
        links_(to_device("farfield::transfer::links", lists.links)),
        sources_(to_device("farfield::transfer::sources", lists.sources)),
        targets_(to_device("farfield::transfer::targets", lists.targets)) {
    int bundles = 0;
    for (const Pass& pass : passes_) bundles = std::max(bundles, pass.bundles.size());
    double pairs = 0;
    for (const Group<Real>& group : lists.groups)
      pairs += (max_children * group.families.size() + group.links.size()) * group.slots.size();
    // A wave is worth a parallel loop of its own.
    constexpr double least_pairs = runs_on_host ? 3e5 : 1e8;
    wave_ =
        std::min(bundles, std::max(bundles / 16, static_cast<int>(least_pairs / (pairs + 1))) + 1);
    // An odd count keeps a box's bundles out of each other's cache sets.
    stride_ = (padded(std::max(count_of(sources_), count_of(targets_))) + 1) * std::size_t{2} *
              bundle_length<Real>;
    size = stride_ * (bundles + wave_);
    flops = 8 * pairs * shape.frequencies() +
            Transform::flops(shape) * (count_of(sources_) + count_of(targets_));
  }

  /// `scale` brings the multipole expansions to about 1, if the spectra are floats.
  void apply(const Space& space, const double* multipoles, double scale, double* locals,
             Real* memory) const {
    const Spectra<Real> spectra{memory, stride_};
    if (scale == 0) scale = 1;
    for (const Pass& pass : passes_) {
      transform_.forward(space, pass, sources_, multipoles, scale, spectra.from(wave_));
      for (int done = 0; done < pass.bundles.size(); done += wave_) {
        const int first = pass.bundles.begin + done;
        hadamard(space, shape_, {first, std::min(first + wave_, pass.bundles.end)}, groups_, links_,
                 spectra.from(done + wave_), spectra.from(done));
      }
      transform_.backward(space, pass, targets_, spectra, 1 / scale, locals);
    }
  }

  double flops;
  /// Of the memory that it needs.
  std::size_t size;

 private:
  Shape shape_;
  std::vector<Pass> passes_;
  Transform transform_;
  Vector<Group<Real>> groups_;
  Vector<Link> links_;
  Vector<Slot> sources_;
  Vector<Slot> targets_;
  int wave_;
  std::size_t stride_;
};

/// The transfers of all orders in one precision.
template <class Real>
struct Parts {
  std::vector<SpectralTransfer<Real>> orders;
  Vector<Real> memory;

  void add(const TransferInput& input, const Grid& grid, std::map<int, Operators<Real>>& known) {
    Operators<Real>& operators =
        known.try_emplace(grid.order, input.layout.tree, grid, input.list.rule, input.layout.kernel)
            .first->second;
    const Lists<Real> lists(input, operators);
    if (!lists.groups.empty()) orders.emplace_back(lists, operators.shape());
  }

  /// The check needs a little less than the product that follows it, so new memory gets `slack`.
  void take_memory(Vector<Real>& shared, double slack) {
    std::size_t size = 0;
    for (const auto& order : orders) size = std::max(size, order.size);
    if (shared.size() < size || shared.size() > 2 * size) {
      shared = {};
      shared = zeros<Real>("farfield::transfer::spectra",
                           static_cast<std::size_t>(slack * static_cast<double>(size)));
    }
    memory = shared;
  }
};

struct FourierTransfer : Transfer {
  Parts<float> singles;
  Parts<double> doubles;

  void apply(Run& run, const Expansions& multipoles, const Expansions& locals) const override {
    for (int c = 0; c < run.columns; ++c) {
      const double* values = multipoles.values.data(c);
      const double scale =
          singles.orders.empty() ? 1 : unit_scale(run.space, values, multipoles.values.rows());
      for (const auto& order : doubles.orders)
        order.apply(run.space, values, 1, locals.values.data(c), doubles.memory.data());
      for (const auto& order : singles.orders)
        order.apply(run.space, values, scale, locals.values.data(c), singles.memory.data());
    }
  }

  double flops(int columns) const override {
    double total = 0;
    for (const auto& order : doubles.orders) total += order.flops;
    for (const auto& order : singles.orders) total += order.flops;
    return total * columns;
  }

  std::shared_ptr<const TransferScheme> operators;
};

class FourierScheme : public TransferScheme, public std::enable_shared_from_this<FourierScheme> {
 public:
  FourierScheme(int single_orders, SpectrumMemory memory)
      : single_orders_(single_orders), memory_(std::move(memory)) {}

  std::unique_ptr<Transfer> bind(const TransferInput& input) override {
    auto transfer = std::make_unique<FourierTransfer>();
    transfer->operators = shared_from_this();
    std::set<int> orders;
    for (const TransferList::Family& family : input.list.families) {
      const Grid& grid = input.grids.at(family.level);
      if (!orders.insert(grid.order).second) continue;
      grid.order <= single_orders_ ? transfer->singles.add(input, grid, singles_)
                                   : transfer->doubles.add(input, grid, doubles_);
    }
    const bool is_sample =
        input.layout.targets.point_count() < input.layout.tree.curves[target].points.count;
    transfer->singles.take_memory(std::get<Vector<float>>(*memory_), is_sample ? 1.1 : 1);
    transfer->doubles.take_memory(std::get<Vector<double>>(*memory_), is_sample ? 1.1 : 1);
    return transfer;
  }

 private:
  int single_orders_;
  SpectrumMemory memory_;
  /// By order.
  std::map<int, Operators<float>> singles_;
  std::map<int, Operators<double>> doubles_;
};

}  // namespace
}  // namespace fourier

std::shared_ptr<TransferScheme> fourier_scheme(int single_orders, SpectrumMemory memory) {
  return std::make_shared<fourier::FourierScheme>(single_orders, std::move(memory));
}

}  // namespace farfield
