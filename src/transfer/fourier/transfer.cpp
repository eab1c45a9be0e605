#include "transfer/fourier/transfer.hpp"

#include <algorithm>

namespace farfield::fourier {
namespace {

std::vector<int> expansions_of(const std::vector<int>& boxes, const Expansions& expansions) {
  std::vector<int> result(boxes.size());
  std::transform(boxes.begin(), boxes.end(), result.begin(),
                 [&](int box) { return expansions.index_of_box[box]; });
  return result;
}

/// Replaces the boxes in the links by slots, in the order of the tree. Returns each slot's box.
std::vector<int> number_sources(std::vector<Link>& links, std::size_t box_count) {
  std::vector<int> slot_of_box(box_count, -1);
  for (const Link& link : links) slot_of_box[link.slot] = 0;
  std::vector<int> boxes;
  for (int box = 0; box < count_of(slot_of_box); ++box) {
    if (slot_of_box[box] < 0) continue;
    slot_of_box[box] = count_of(boxes);
    boxes.push_back(box);
  }
  for (Link& link : links) link.slot = slot_of_box[link.slot];
  return boxes;
}

}  // namespace

TransferList::TransferList(const Tree& tree, const Interactions& lists,
                           const std::vector<bool>& targets, Operators& operators) {
  const Shape& shape = operators.shape();
  const auto add_group = [&](int parent, const std::vector<int>& members) {
    const int first_link = count_of(links);
    for_each_cousin(tree, lists, parent, [&](int cousin, const Offset& offset) {
      const auto is_far = [&](int box) {
        return !touches(from_octant(offset, tree.boxes[box].octant));
      };
      if (tree.boxes[cousin].sources > 0 && std::any_of(members.begin(), members.end(), is_far)) {
        links.push_back({cousin, shape.index_of(offset)});
      }
    });
    if (count_of(links) == first_link) return;
    const Operators::Level& level = operators.at(tree.boxes[parent].level + 1);
    if (level.vanishes()) {
      links.resize(first_link);
      return;
    }
    const int first_slot = count_of(target_boxes);
    Group group{level.spectra.data(),
                level.factor,
                {first_link, count_of(links)},
                {first_slot, first_slot + count_of(members)},
                {}};
    for (int t = 0; t < count_of(members); ++t) {
      group.shifts[t] =
          shape.index_of(from_octant({}, tree.boxes[members[t]].octant)) - shape.index_of({});
      target_boxes.push_back(members[t]);
    }
    groups.push_back(group);
  };

  std::vector<int> members;
  for (int parent = 0; parent < count_of(tree.boxes); ++parent) {
    const Range children = tree.boxes[parent].children;
    for (int child = children.begin; child < children.end; ++child) {
      if (targets[child]) members.push_back(child);
      if (count_of(members) == Group::capacity || (child + 1 == children.end && !members.empty())) {
        add_group(parent, members);
        members.clear();
      }
    }
  }
  source_boxes = number_sources(links, tree.boxes.size());
}

Transfer::Transfer(const TransferList& list, std::shared_ptr<const Operators> operators,
                   const Expansions& multipoles, const Expansions& locals)
    : operators_(std::move(operators)),
      transform_(operators_->shape()),
      groups_(to_device("farfield::transfer::groups", list.groups)),
      links_(to_device("farfield::transfer::links", list.links)),
      sources_(operators_->shape(), expansions_of(list.source_boxes, multipoles)),
      targets_(operators_->shape(), expansions_of(list.target_boxes, locals)) {
  const Shape& shape = operators_->shape();
  for (const Group& group : list.groups) {
    flops_ += 8.0 * shape.slabs() * shape.slab_size() * group.links.size() * group.slots.size();
  }
  flops_ += Transform::flops(shape) * (count_of(list.source_boxes) + count_of(list.target_boxes));
}

void Transfer::apply(const Space& space, const Expansions& multipoles,
                     const Expansions& locals) const {
  const Shape& shape = operators_->shape();
  for (int slab = 0; slab < shape.slabs() && groups_.size() > 0; ++slab) {
    transform_.forward(space, slab, multipoles, sources_);
    hadamard(space, shape, slab, groups_, links_, sources_, targets_);
    transform_.backward(space, slab, targets_, locals);
  }
}

}  // namespace farfield::fourier
