// Which nodes of a level interact through their skeletons (the ASKIT paper, 2.2). The lists are
// symmetric, and of one level, so that a symmetric kernel gives a symmetric matrix.
#pragma once

#include "methods/skeleton/tree.hpp"

namespace farfield::skeleton {

/// For each node of a level, some others in rising order.
struct Adjacency {
  std::vector<int> starts{0};
  std::vector<int> nodes;

  struct Run {
    const int* first;
    const int* last;
    const int* begin() const { return first; }
    const int* end() const { return last; }
  };
  Run operator[](int node) const {
    return {nodes.data() + starts[node], nodes.data() + starts[node + 1]};
  }
  bool joins(int a, int b) const {
    return std::binary_search((*this)[a].begin(), (*this)[a].end(), b);
  }
};

/// The children of near nodes are far or near.
struct Lists {
  std::vector<Adjacency> far;
  std::vector<Adjacency> near;
  /// As `approximate_neighbours` gives them, if the lists needed them.
  std::vector<int> neighbours;
};

/// Any two nodes are far if the kernel is smooth over them. Otherwise, in up to three dimensions,
/// there must be a gap between their bounds; and in more, no point of one may be among the nearest
/// of a point of the other. Nothing, if the near leaves have more than `most_values` pairs of
/// points.
std::optional<Lists> find_lists(const Problem& problem, const Cloud& cloud, const Halving& tree,
                                const std::vector<Shapes>& shapes, std::uint64_t seed,
                                double most_values);

}  // namespace farfield::skeleton
