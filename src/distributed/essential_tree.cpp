#include "distributed/essential_tree.hpp"

#include <unordered_map>

#include "geometry/interactions.hpp"

namespace farfield {

void add_remote_boxes(const Communicator& comm, Tree& tree) {
  if (comm.size() == 1) return;
  std::vector<bool> coincident(tree.top_size);  // only the owner of a leaf has looked
  for (int b = 0; b < tree.top_size; ++b) coincident[b] = tree.boxes[b].coincident;
  unite_top(comm, tree, coincident);
  for (int b = 0; b < tree.top_size; ++b) tree.boxes[b].coincident = coincident[b];

  const std::size_t directions = power_of(3, tree.dimension);
  const std::vector<int> neighbours = find_neighbours(tree);
  ByRank<Box> outgoing(comm.size());
  std::vector<int> last_sent(comm.size(), -1);
  for (int b = 0; b < count_of(tree.boxes); ++b) {
    const Range children = tree.boxes[b].children;
    if (children.size() == 0 || children.begin < tree.top_size) continue;
    for (std::size_t k = 0; k < directions; ++k) {
      const int other = neighbours[b * directions + k];
      const Range ranks = other < 0 ? Range{} : tree.boxes[other].ranks;
      for (int rank = ranks.begin; rank < ranks.end; ++rank) {
        if (rank == tree.rank || std::exchange(last_sent[rank], b) == b) continue;
        outgoing[rank].insert(outgoing[rank].end(), tree.boxes.begin() + children.begin,
                              tree.boxes.begin() + children.end);
      }
    }
  }
  for (const std::vector<Box>& boxes : comm.deliver(outgoing)) {
    std::unordered_map<int, int> index_of_home;
    for (Box box : boxes) {
      if (box.parent >= tree.top_size) box.parent = index_of_home.at(box.parent);
      const int index = index_of_home[box.home] = count_of(tree.boxes);
      Range& siblings = tree.boxes[box.parent].children;
      siblings = {siblings.size() == 0 ? index : siblings.begin, index + 1};
      box.children = {};
      box.members = {};
      tree.boxes.push_back(box);
    }
  }
}

Pattern request_boxes(const Communicator& comm, const Tree& tree, const std::vector<bool>& wanted) {
  ByRank<int> boxes(comm.size());
  ByRank<int> homes(comm.size());
  for (int b = 0; b < count_of(tree.boxes); ++b) {
    if (!wanted[b] || tree.owns(b)) continue;
    boxes[tree.boxes[b].owner()].push_back(b);
    homes[tree.boxes[b].owner()].push_back(tree.boxes[b].home);
  }
  return {comm.deliver(homes), std::move(boxes)};
}

void unite_top(const Communicator& comm, const Tree& tree, std::vector<bool>& flags) {
  std::vector<int> top(flags.begin(), flags.begin() + tree.top_size);
  comm.reduce(top, MPI_MAX);
  std::copy(top.begin(), top.end(), flags.begin());
}

}  // namespace farfield
