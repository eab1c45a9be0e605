#include "distributed/ghosts.hpp"

#include "distributed/essential_tree.hpp"
#include "distributed/share.hpp"

namespace farfield {
namespace {

/// The slots of all leaves under each box. They are consecutive, but for padding.
std::vector<Range> slots_under(const Tree& tree, std::vector<Range> slots) {
  for (int b = count_of(tree.boxes) - 1; b > 0; --b) {
    Range& above = slots[tree.boxes[b].parent];
    if (slots[b].size() > 0) above = {slots[b].begin, above.size() > 0 ? above.end : slots[b].end};
  }
  return slots;
}

void append_packs(Range slots, std::vector<int>& packs) {
  for (int slot = slots.begin; slot < slots.end; slot += lanes) packs.push_back(slot / lanes);
}

}  // namespace

Ghosts::Ghosts(const Communicator& comm, const Tree& tree, const SortedPoints& sources,
               const std::vector<bool>& wanted_boxes)
    : cells_(tree.boxes.size()) {
  const Pattern boxes = request_boxes(comm, tree, wanted_boxes);
  const std::vector<Range> slots = slots_under(tree, sources.slots);
  Pattern packs{ByRank<int>(comm.size()), ByRank<int>(comm.size())};
  ByRank<int> sizes(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    for (const int box : boxes.sent[rank]) {
      sizes[rank].push_back(slots[box].size());
      append_packs(slots[box], packs.sent[rank]);
    }
  }
  sizes = comm.deliver(sizes);
  int count = 0;
  for (int rank = 0; rank < comm.size(); ++rank) {
    for (std::size_t k = 0; k < sizes[rank].size(); ++k) {
      const Range cell = cells_[boxes.received[rank][k]] = {count, count + sizes[rank][k]};
      append_packs(cell, packs.received[rank]);
      count = padded(cell.end);
    }
  }
  exchange_ = Exchange(comm, packs, lanes);
  coordinates_ = move_coordinates(comm, exchange_, sources.coordinates, count);
  weights_ = Columns("farfield::ghosts::weights", count);
  unused_sums_ = Columns("farfield::ghosts::sums", count);
}

}  // namespace farfield
