#include "geometry/tree_builder.hpp"

#include <algorithm>
#include <climits>
#include <numeric>

namespace farfield {
namespace {

constexpr int max_children = power_of(2, max_tree_dimension);

/// The next number with `bits` significant bits. Few bits in a width keep the centres exact.
double round_up(double value, int bits) {
  const int shift = bits - 1 - std::ilogb(value);
  return std::ldexp(std::ceil(std::ldexp(value, shift)), -shift);
}

bool can_halve(const Tree& tree, const Box& box) {
  for (int d = 0; d < tree.dimension; ++d) {
    const double step = tree.half_width(box.level + 1, d);
    if (step < 1e-150 || !sum_is_exact(box.centre[d], step) ||
        !sum_is_exact(box.centre[d], -step)) {
      return false;
    }
  }
  return true;
}

Tree lone_root(int target_count, int source_count, bool one_set) {
  Tree tree;
  tree.first_target = one_set ? 0 : source_count;
  tree.members.resize(tree.first_target + target_count);
  Box& root = tree.boxes.emplace_back();
  root.members = {0, count_of(tree.members)};
  root.targets = target_count;
  root.sources = source_count;
  return tree;
}

}  // namespace

struct TreeBuilder::Split {
  bool happened = false;
  bool coincident = false;
  int buffer = 0;
  std::array<int, max_children> members{};
  std::array<int, max_children> sources{};
};

TreeBuilder::TreeBuilder(const PointSet& targets, const PointSet& sources, bool one_set)
    : targets_(targets), sources_(sources), one_set_(one_set) {
  for (auto& buffer : buffers_) {
    buffer = Kokkos::View<Record*, Kokkos::HostSpace>(
        Kokkos::view_alloc(Kokkos::WithoutInitializing, "farfield::tree::records"),
        sources.count + (one_set ? 0 : targets.count));
  }
  for (int d = 0; d < sources.dimension(); ++d) {
    low_[d] = HUGE_VAL;
    high_[d] = -HUGE_VAL;
    for (const PointSet* set : {&targets, &sources}) {
      for (int i = 0; i < set->count; ++i) {
        low_[d] = std::min(low_[d], set->host(d, i));
        high_[d] = std::max(high_[d], set->host(d, i));
      }
    }
  }
}

std::vector<Root> TreeBuilder::roots(const std::vector<double>& aspect) const {
  const int dimension = sources_.dimension();
  double extent = 0;
  for (int d = 0; d < dimension; ++d) extent = std::max(extent, (high_[d] - low_[d]) / aspect[d]);
  if (extent < 1e-150) extent = 1e-150;

  const auto root_of = [&](double stretch, int bits) {
    Root root;
    for (int d = 0; d < dimension; ++d) {
      double width = round_up(extent * stretch * aspect[d], bits);
      const double grain = std::ldexp(1.0, std::ilogb(width) - 8);
      // Flat point sets stay at the lower face, where no level cuts them in two.
      const double corner = std::floor(low_[d] / grain) * grain;
      if (corner + width < high_[d]) width = round_up(width + grain, bits);
      root.half_width[d] = width / 2;
      root.centre[d] = corner + width / 2;
    }
    return root;
  };
  // The last has widths that are powers of two, and so resolves points down to their last bits.
  return {root_of(1, 6), root_of(std::cbrt(2), 6), root_of(std::cbrt(4), 6), root_of(1, 1)};
}

/// Sorts the box's records by octant, by counting.
TreeBuilder::Split TreeBuilder::split(const Tree& tree, const Box& box, int buffer) {
  Split result;
  result.buffer = buffer;
  if (box.population() <= tree.leaf_size || !can_halve(tree, box)) return result;
  const Record* begin = buffers_[buffer].data() + box.members.begin;
  const Record* end = begin + box.members.size();
  Position centre = box.centre;
  std::fill(centre.begin() + tree.dimension, centre.end(), HUGE_VAL);
  const auto octant_of = [&centre](const Record& record) {
    int octant = 0;
    for (int d = 0; d < max_tree_dimension; ++d)
      octant |= int{record.position[d] >= centre[d]} << d;
    return octant;
  };
  // Sources come first, and the sort is stable.
  const Record* last_source = begin + box.sources;
  for (const Record* r = begin; r != last_source; ++r) ++result.sources[octant_of(*r)];
  result.members = result.sources;
  for (const Record* r = last_source; r != end; ++r) ++result.members[octant_of(*r)];

  if (result.members[octant_of(*begin)] == box.members.size()) {
    result.coincident =
        std::all_of(begin, end, [&](const Record& r) { return r.position == begin->position; });
    result.happened = !result.coincident;
    return result;
  }
  std::array<int, max_children> next{};
  std::exclusive_scan(result.members.begin(), result.members.end(), next.begin(),
                      box.members.begin);
  result.happened = true;
  result.buffer = 1 - buffer;
  Record* sorted = buffers_[result.buffer].data();
  for (const Record* r = begin; r != end; ++r) sorted[next[octant_of(*r)]++] = *r;
  return result;
}

Tree TreeBuilder::build(const Root& root, int leaf_size) {
  Tree tree = lone_root(targets_.count, sources_.count, one_set_);
  tree.dimension = sources_.dimension();
  tree.leaf_size = leaf_size;
  tree.root_half_width = root.half_width;
  tree.boxes[0].centre = root.centre;
  Kokkos::parallel_for("farfield::tree::records",
                       Kokkos::RangePolicy<HostSpace>(0, tree.members.size()), [&](int m) {
                         Record record{{}, m};
                         for (int d = 0; d < tree.dimension; ++d) {
                           record.position[d] = m < sources_.count
                                                    ? sources_.host(d, m)
                                                    : targets_.host(d, m - sources_.count);
                         }
                         buffers_[0](m) = record;
                       });

  std::vector<int> buffer_of{0};
  for (Range level{0, 1}; level.size() > 0; level = {level.end, count_of(tree.boxes)}) {
    std::vector<Split> splits(level.size());
    host_for("farfield::tree::split", level.size(), [&](int k) {
      const Box& box = tree.boxes[level.begin + k];
      splits[k] = split(tree, box, buffer_of[level.begin + k]);
      if (splits[k].happened) return;
      for (int m = box.members.begin; m < box.members.end; ++m) {
        tree.members[m] = buffers_[splits[k].buffer](m).member;
      }
    });
    for (int b = level.begin; b < level.end; ++b) {
      const Split& made = splits[b - level.begin];
      tree.boxes[b].coincident = made.coincident;
      if (!made.happened) continue;
      const int first_child = count_of(tree.boxes);
      int next = tree.boxes[b].members.begin;
      for (int octant = 0; octant < max_children; ++octant) {
        if (made.members[octant] == 0) continue;
        Box child;
        child.level = tree.boxes[b].level + 1;
        child.parent = b;
        child.octant = octant;
        child.members = {next, next + made.members[octant]};
        child.sources = made.sources[octant];
        child.targets = one_set_ ? child.sources : made.members[octant] - child.sources;
        for (int d = 0; d < tree.dimension; ++d) {
          const double step = tree.half_width(child.level, d);
          child.centre[d] = tree.boxes[b].centre[d] + ((octant >> d & 1) != 0 ? step : -step);
        }
        next = child.members.end;
        tree.boxes.push_back(child);
        buffer_of.push_back(made.buffer);
      }
      tree.boxes[b].children = {first_child, count_of(tree.boxes)};
    }
  }
  return tree;
}

Tree block_tree(int target_count, int source_count, bool one_set) {
  constexpr int most_blocks = 128;
  constexpr int least_block_size = 128;
  Tree tree = lone_root(target_count, source_count, one_set);
  tree.leaf_size = INT_MAX;
  std::iota(tree.members.begin(), tree.members.end(), 0);
  const int total = count_of(tree.members);
  const int size = padded(std::max(least_block_size, total / most_blocks + 1));
  for (int first = 0; first < total; first += size) {
    Box& block = tree.boxes.emplace_back();
    block.level = 1;
    block.parent = 0;
    block.members = {first, std::min(total, first + size)};
    block.sources = std::clamp(source_count - first, 0, block.members.size());
    block.targets = one_set ? block.sources : block.members.size() - block.sources;
  }
  tree.boxes[0].children = {1, count_of(tree.boxes)};
  return tree;
}

}  // namespace farfield
