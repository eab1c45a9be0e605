#include "engine/transfer.hpp"

#include <algorithm>

namespace farfield {

TransferList::TransferList(const Tree& tree, const Interactions& lists,
                           const std::vector<bool>& wanted)
    : rule(lists.rule) {
  if (rule.smooth_level == 0 && wanted[0]) {  // one global grid
    families.push_back({0, {0, 1}, {0, 1}});
    targets.push_back(0);
    cousins.push_back({0, {}});
  }
  for (int parent = 0; parent < count_of(tree.boxes); ++parent) {
    const Range children = tree.boxes[parent].children;
    Family family{tree.boxes[parent].level + 1, {count_of(targets), 0}, {count_of(cousins), 0}};
    if (!rule.transfers(family.level, true) && !rule.transfers(family.level, false)) continue;
    for (int child = children.begin; child < children.end; ++child) {
      if (wanted[child]) targets.push_back(child);
    }
    if (count_of(targets) == family.targets.begin) continue;
    // Only a sibling can touch all of a full family.
    const bool is_full = count_of(targets) - family.targets.begin == 1 << tree.dimension &&
                         rule.transfers(family.level, false);
    for_each_cousin(tree, lists.neighbours, parent, [&](int cousin, const Offset& offset) {
      const auto acts_on = [&](int box) {
        return rule.transfers(family.level, touches(from_octant(offset, tree.boxes[box].octant)));
      };
      const Box& box = tree.boxes[cousin];
      if (box.sources > 0 &&
          ((is_full && box.parent != parent) ||
           std::any_of(targets.begin() + family.targets.begin, targets.end(), acts_on)))
        cousins.push_back({cousin, offset});
    });
    family.targets.end = count_of(targets);
    family.cousins.end = count_of(cousins);
    if (family.cousins.size() > 0) {
      families.push_back(family);
    } else {
      targets.resize(family.targets.begin);
    }
  }
}

}  // namespace farfield
