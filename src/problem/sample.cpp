#include "problem/sample.hpp"

#include <algorithm>
#include <numeric>

#include "base/random.hpp"
#include "geometry/interactions.hpp"

namespace farfield {
namespace {

/// On each level of the tree, this many sources are drawn beyond its share. That finds outliers.
constexpr double sources_a_level = 1024;
constexpr std::uint64_t stream = 1000;
constexpr std::uint64_t even_stream = 2000;
/// Chances are whole multiples of 1 / certain, so that the draw does not depend on the ranks.
constexpr std::int64_t certain = std::int64_t{1} << 44;

/// The points of a role in the leaves of each level, on all ranks.
std::vector<std::int64_t> count_by_level(const Communicator& comm, const Tree& tree,
                                         const std::vector<int>& leaves, Role role) {
  std::vector<std::int64_t> counts(comm.reduced(tree.levels(), MPI_MAX));
  for (const int leaf : leaves)
    counts[tree.boxes[leaf].level] += tree.boxes[leaf].members[role].size();
  comm.reduce(counts, MPI_SUM);
  return counts;
}

/// The chance of each target of each leaf. A few rows can hold most of the error or of the norm, so
/// this is a mixture: all targets alike; all levels alike, which finds the outliers; and by the
/// sources around the leaf, which finds where a short kernel acts at all.
std::vector<std::int64_t> chances_in(const Communicator& comm, const Tree& tree,
                                     const std::vector<int>& leaves, int wanted) {
  const std::vector<int> neighbours = find_neighbours(tree);
  const std::vector<std::int64_t> in_level = count_by_level(comm, tree, leaves, target);
  const auto crowd = [&](int leaf) {
    const std::size_t directions = power_of(3, tree.dimension);
    std::int64_t sources = 0;
    for (std::size_t k = 0; k < directions; ++k) {
      const int other = neighbours[leaf * directions + k];
      if (other >= 0) sources += std::min<std::int64_t>(tree.boxes[other].sources, tree.leaf_size);
    }
    return sources;
  };
  std::int64_t pairs = 0;
  for (const int leaf : leaves) pairs += tree.boxes[leaf].targets * crowd(leaf);
  pairs = comm.reduced(pairs, MPI_SUM);
  const auto levels = std::count_if(in_level.begin(), in_level.end(), [](auto n) { return n > 0; });
  const auto ratio = [](std::int64_t a, std::int64_t b) {
    return static_cast<double>(a) / static_cast<double>(b);
  };
  const std::int64_t all = tree.boxes[0].targets;
  std::vector<std::int64_t> chances;
  for (const int leaf : leaves) {
    const Box& box = tree.boxes[leaf];
    const double share = 0.55 * ratio(1, all) + 0.3 * ratio(1, levels * in_level[box.level]) +
                         0.15 * (pairs > 0 ? ratio(crowd(leaf), pairs) : ratio(1, all));
    const double chance = all <= wanted ? 1 : std::min(1.0, wanted * share);
    chances.push_back(std::llround(chance * certain));
  }
  return chances;
}

}  // namespace

int sample_size_for(std::int64_t sources) {
  return static_cast<int>(
      std::clamp<std::int64_t>(10'000'000'000 / (sources + 1), sample_size / 4, sample_size));
}

PointSet draw_evenly(const Communicator& comm, const SpreadPoints& points, int wanted,
                     std::uint64_t seed) {
  const std::int64_t total = points.total();
  const std::int64_t count = std::min<std::int64_t>(total, wanted);
  std::vector<int> own;
  for (std::int64_t k = 0; k < count; ++k) {
    const std::int64_t first = total * k / count;
    const std::int64_t length = total * (k + 1) / count - first;
    const double offset = (1 - random_uniform(seed, even_stream, k)) * static_cast<double>(length);
    const std::int64_t index =
        first + static_cast<std::int64_t>(offset) - points.offsets[comm.rank()];
    if (index >= 0 && index < points.count) own.push_back(static_cast<int>(index));
  }
  return gather_points(comm, points, own);
}

// Systematic sampling in the caller's order. Sizes are whole numbers, so that the draw does not
// depend on the ranks.
RowDraw draw_rows(const Communicator& comm, const std::vector<std::uint32_t>& sizes, int wanted,
                  std::uint64_t seed) {
  const int count = count_of(sizes);
  const std::int64_t total = comm.reduced(std::int64_t{count}, MPI_SUM);
  if (total == 0) return {};
  const auto all_sizes = static_cast<double>(
      comm.reduced(std::accumulate(sizes.begin(), sizes.end(), std::int64_t{0}), MPI_SUM));
  const double alike = total <= wanted ? 1 : 0.6 * wanted / static_cast<double>(total);
  const double by_size = 0.4 * wanted / all_sizes;
  const auto chance_of = [&](int i) {
    return static_cast<std::int64_t>(std::min(1.0, alike + by_size * sizes[i]) * certain);
  };
  std::int64_t credit = 0;
  for (int i = 0; i < count; ++i) credit += chance_of(i);
  credit = (comm.offsets(credit)[comm.rank()] +
            std::llround(random_uniform(seed, stream, 0) * certain)) %
           certain;
  RowDraw draw;
  for (int i = 0; i < count; ++i) {
    credit += chance_of(i);
    if (credit < certain) continue;
    credit -= certain;
    draw.own.push_back(i);
    draw.multiplicities.push_back(certain / static_cast<double>(chance_of(i)));
  }
  return draw;
}

Sample draw_sample(const Communicator& comm, const SpreadPoints& targets,
                   const std::vector<double>& aspect, int wanted, std::uint64_t seed) {
  const int dimension = targets.dimension();
  const std::int64_t total = targets.total();
  const std::int64_t first = targets.offsets[comm.rank()];
  std::vector<int> own;
  for (std::int64_t k = 0; k < 64; ++k) {
    if (const std::int64_t i = total * k / 64 - first; i >= 0 && i < targets.count)
      own.push_back(static_cast<int>(i));
  }
  const PointSet some = gather_points(comm, targets, own);
  std::vector<double> mean(dimension);
  double typical = 1e-300;
  for (int d = 0; d < dimension; ++d) {
    for (int k = 0; k < some.count; ++k) mean[d] += some.host(d, k) / 64;
    for (int k = 0; k < some.count; ++k)
      typical += std::pow((some.host(d, k) - mean[d]) / aspect[d], 2) / 64;
  }

  std::vector<std::uint32_t> sizes(targets.count);
  constexpr int run = 1024;
  host_for("farfield::check::sizes", (targets.count + run - 1) / run, [&](int item) {
    double squares[run] = {};
    const int count = std::min(run, targets.count - item * run);
    for (int d = 0; d < dimension; ++d) {
      const double* coordinates = &targets.host(d, item * run);
      const double factor = 1 / (aspect[d] * aspect[d] * typical);
      for (int i = 0; i < count; ++i)
        squares[i] += (coordinates[i] - mean[d]) * (coordinates[i] - mean[d]) * factor;
    }
    for (int i = 0; i < count; ++i)
      sizes[item * run + i] =
          static_cast<std::uint32_t>(std::min(1e9, 1 + 16 * squares[i] * squares[i]));
  });
  const RowDraw draw = draw_rows(comm, sizes, wanted, seed);
  std::vector<std::int64_t> rows(draw.own.begin(), draw.own.end());
  for (std::int64_t& row : rows) row += first;
  return {gather_points(comm, targets, draw.own), comm.all_gather(draw.multiplicities),
          comm.all_gather(rows)};
}

// Systematic sampling along the space-filling curve, with Horvitz and Thompson's weights.
Sample draw_sample(const Communicator& comm, const Tree& tree, int wanted, std::uint64_t seed) {
  const Step step("farfield::sample");
  const std::vector<int> leaves = tree.own_leaves();
  const std::vector<std::int64_t> chances = chances_in(comm, tree, leaves, wanted);
  std::int64_t total = 0;
  for (std::size_t k = 0; k < leaves.size(); ++k)
    total += chances[k] * tree.boxes[leaves[k]].targets;
  std::int64_t credit =
      (comm.offsets(total)[comm.rank()] + std::llround(random_uniform(seed, stream, 0) * certain)) %
      certain;

  struct Drawn {
    Position position;
    double multiplicity;
  };
  std::vector<Drawn> drawn;
  for (std::size_t k = 0; k < leaves.size(); ++k) {
    const Box& box = tree.boxes[leaves[k]];
    for (int m = box.members[target].begin; m < box.members[target].end; ++m) {
      credit += chances[k];
      if (credit < certain) continue;
      credit -= certain;
      drawn.push_back({tree.curves[target].position(m), certain / static_cast<double>(chances[k])});
    }
  }
  drawn = comm.all_gather(drawn);
  Sample sample{make_point_set(tree.dimension, count_of(drawn),
                               [&](int d, int i) { return drawn[i].position[d]; }),
                {}};
  for (const Drawn& row : drawn) sample.multiplicities.push_back(row.multiplicity);
  return sample;
}

// Evenly spaced along the curve within each leaf, from a random start.
SourceSample draw_sources(const Communicator& comm, const Tree& tree, const PointSet& rows,
                          double share, std::uint64_t seed) {
  const std::vector<int> leaves = tree.own_leaves();
  const std::vector<std::int64_t> in_level = count_by_level(comm, tree, leaves, source);
  const Curve& curve = tree.curves[source];
  const std::int64_t first = comm.offsets(curve.points.count)[comm.rank()];
  // A singular kernel has most of its norm in the closest pairs.
  std::vector<bool> has_row(tree.boxes.size());
  for (int i = 0; i < rows.count; ++i) {
    if (const int leaf = tree.leaf_at(position_of(rows, i)); leaf >= 0) has_row[leaf] = true;
  }
  std::vector<int> drawn;
  std::vector<double> multiplicities;
  for (const int leaf : leaves) {
    const Range members = tree.boxes[leaf].members[source];
    if (members.size() == 0) continue;
    const double chance =
        has_row[leaf]
            ? 1
            : share + sources_a_level / static_cast<double>(in_level[tree.boxes[leaf].level]);
    const int count = static_cast<int>(std::ceil(std::min(chance, 1.0) * members.size()));
    const double spacing = 1.0 * members.size() / count;
    const double start = 1 - random_uniform(seed, stream + 1, first + members.begin);
    for (int k = 0; k < count; ++k)
      drawn.push_back(
          curve
              .entries(std::min(members.end - 1,
                                members.begin + static_cast<int>((k + start) * spacing)))
              .point);
    multiplicities.resize(drawn.size(), spacing);
  }
  const auto coordinate = [&](int d, int k) { return curve.points.host(d, drawn[k]); };
  return {
      {make_point_set(tree.dimension, count_of(drawn), coordinate), comm.offsets(count_of(drawn))},
      multiplicities};
}

}  // namespace farfield
