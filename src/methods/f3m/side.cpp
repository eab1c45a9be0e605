#include "methods/f3m/side.hpp"

#include "base/fail.hpp"

namespace farfield::f3m {

SideBuilder::SideBuilder(const Problem& problem, const BoxTree& tree, Role role, int last_level)
    : problem_(problem),
      tree_(tree),
      role_(role),
      last_level_(last_level),
      points_(role == source ? problem.sources : problem.targets) {
  for (auto& known : known_) known.resize(tree.boxes.size());
}

int SideBuilder::add_cell(std::int64_t size) {
  if (slot_count_ + size > INT_MAX / 2)
    fail(Error::Kind::unsupported, "the method f3m would sum over more than ", INT_MAX / 2,
         " points directly");
  cells_.push_back({slot_count_, slot_count_ + static_cast<int>(size)});
  slot_count_ = padded(cells_.back().end);
  return count_of(cells_) - 1;
}

const std::vector<int>& SideBuilder::cells_of(int box,
                                              const std::shared_ptr<const SparseGrid>& grid) {
  const Box& own = tree_.boxes[box];
  std::vector<int>& cells = known_[grid ? 1 : 0][box];
  if (!cells.empty() || own.counts[role_] == 0) return cells;
  if (grid) {
    cells = {add_cell(grid->size())};
    GridLevel& level =
        levels_.try_emplace(own.level, GridLevel{grid, tree_.half_widths[own.level], {}})
            .first->second;
    level.boxes.push_back({own.centre, own.own[role_], cells_.back().begin});
  } else if (own.level == last_level_ || own.children.size() == 0) {
    cells = {add_cell(own.counts[role_])};
    leaves_.push_back({box, cells[0]});
  } else {
    for (int child = own.children.begin; child < own.children.end; ++child) {
      const std::vector<int>& more = cells_of(child, nullptr);
      cells.insert(cells.end(), more.begin(), more.end());
    }
  }
  return cells;
}

// A leaf's cell has the points of each rank after those of the ranks before it.
std::vector<Exposed> SideBuilder::place_points(const HostCoordinates& slots) const {
  const Communicator& comm = problem_.comm;
  std::vector<int> counts;
  for (const Pair leaf : leaves_) counts.push_back(tree_.boxes[leaf.first].own[role_].size());
  counts = comm.all_gather(counts);
  std::vector<Exposed> exposed;
  for (std::size_t k = 0; k < leaves_.size(); ++k) {
    int slot = cells_[leaves_[k].second].begin;
    for (int rank = 0; rank < comm.rank(); ++rank) slot += counts[rank * leaves_.size() + k];
    exposed.push_back({tree_.boxes[leaves_[k].first].own[role_], slot});
  }
  const std::vector<int>* order = tree_.order(role_).get();
  for (int d = 0; d < problem_.dimension() && !leaves_.empty(); ++d) {
    for (const Exposed& run : exposed) {
      for (int i = run.own.begin; i < run.own.end; ++i)
        slots(d, run.first_slot + i - run.own.begin) =
            points_.host(d, order != nullptr ? (*order)[i] : i);
    }
    comm.reduce(&slots(d, 0), slots.extent(1), MPI_SUM);
  }
  return exposed;
}

void SideBuilder::place_nodes(const HostCoordinates& slots) const {
  for (const auto& [index, level] : levels_) {
    for (const Interpolated& box : level.boxes) {
      for (int d = 0; d < problem_.dimension(); ++d) {
        for (int k = 0; k < level.grid->size(); ++k)
          slots(d, box.first_slot + k) =
              box.centre[d] + level.half_widths[d] * level.grid->node(k, d);
      }
    }
  }
}

ClusterSide SideBuilder::finish() {
  require_memory_on_each_rank(8.0 * (problem_.dimension() + 8) * slot_count_,
                              "the points of f3m's direct sums");
  const HostCoordinates slots("farfield::f3m::slots", problem_.dimension(), slot_count_);
  std::vector<Exposed> exposed = place_points(slots);
  place_nodes(slots);
  pad_cells(slots, cells_);
  std::vector<GridLevel> levels;
  levels.reserve(levels_.size());
  for (auto& entry : levels_) levels.push_back(std::move(entry.second));
  return {PointSet(slots, slot_count_).device, cells_,
          make_basis(problem_.comm, points_, tree_.order(role_), std::move(exposed),
                     std::move(levels))};
}

}  // namespace farfield::f3m
