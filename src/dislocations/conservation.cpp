// Finds the nodes at which the Burgers vectors do not balance.
#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "dislocations/network.hpp"

namespace farfield::dislocations {
namespace {

/// Ends this close, as a share of the shortest segment, are one node.
constexpr double node_share = 1e-3;
/// Of the largest Burgers vector. Files often have six digits or fewer.
constexpr double imbalance_share = 1e-3;

struct End {
  std::array<double, 3> place;
  /// What leaves the node.
  std::array<double, 3> burgers;
  std::array<double, 3> cell;
};

/// Joins the ends in each cell of a grid, on one rank, and keeps those that do not balance.
std::vector<End> unbalanced(const Communicator& comm, const std::vector<End>& ends, double width,
                            double shift, double negligible) {
  ByRank<End> outgoing(comm.size());
  for (End end : ends) {
    std::size_t hash = 0;
    for (int d = 0; d < 3; ++d) {
      end.cell[d] = std::floor(end.place[d] / width + shift);
      hash = 31 * hash + std::hash<double>()(end.cell[d]);
    }
    outgoing[hash % comm.size()].push_back(end);
  }
  std::vector<End> own;
  for (const std::vector<End>& list : comm.deliver(outgoing))
    own.insert(own.end(), list.begin(), list.end());
  std::sort(own.begin(), own.end(), [](const End& a, const End& b) { return a.cell < b.cell; });
  std::vector<End> left;
  for (auto end = own.begin(); end != own.end();) {
    End node = *end;
    while (++end != own.end() && end->cell == node.cell) {
      for (int d = 0; d < 3; ++d) node.burgers[d] += end->burgers[d];
    }
    if (std::hypot(node.burgers[0], node.burgers[1], node.burgers[2]) > negligible)
      left.push_back(node);
  }
  return left;
}

}  // namespace

std::optional<std::string> Network::conservation_warning() const {
  const PointList rows = segments();
  std::vector<End> ends;
  double shortest = HUGE_VAL;
  double strongest = 0;
  for (int i = 0; i < rows.count; ++i) {
    const double* row = rows[i];
    ends.push_back({{row[0], row[1], row[2]}, {row[6], row[7], row[8]}, {}});
    ends.push_back({{row[3], row[4], row[5]}, {-row[6], -row[7], -row[8]}, {}});
    shortest = std::min(shortest, length_of(row));
    strongest = std::max(strongest, std::hypot(row[6], row[7], row[8]));
  }
  shortest = comm_.reduced(shortest, MPI_MIN);
  strongest = comm_.reduced(strongest, MPI_MAX);
  // Of four grids shifted along the diagonal, one has no face between any two ends that are close.
  for (const double shift : {0.13, 0.38, 0.63, 0.88})
    ends = unbalanced(comm_, ends, 4 * node_share * shortest, shift, imbalance_share * strongest);
  const std::int64_t count = comm_.reduced(static_cast<std::int64_t>(ends.size()), MPI_SUM);
  if (count == 0) return std::nullopt;
  const auto lowest = [](const std::vector<End>& some) {
    return *std::min_element(some.begin(), some.end(),
                             [](const End& a, const End& b) { return a.place < b.place; });
  };
  const End node = lowest(comm_.all_gather(ends.empty() ? ends : std::vector{lowest(ends)}));
  return text("the Burgers vector is not conserved at ", count, count == 1 ? " node" : " nodes",
              ", such as (", node.place[0], ", ", node.place[1], ", ", node.place[2],
              "); the fields of open lines are not those of an elastic body");
}

}  // namespace farfield::dislocations
