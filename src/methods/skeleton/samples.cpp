#include "methods/skeleton/samples.hpp"

#include <numeric>

#include "base/random.hpp"
#include "methods/skeleton/neighbours.hpp"

namespace farfield::skeleton {
namespace {

/// The draws among which the nearest are favoured, for each row.
constexpr int pool_factor = 2;

/// Takes each item with its chance, and as many in all as the chances sum to.
class Systematic {
 public:
  explicit Systematic(double start) : credit_(start) {}
  int take(double chance) {
    credit_ += chance;
    const auto count = static_cast<int>(credit_);
    credit_ -= count;
    return count;
  }

 private:
  double credit_;
};

}  // namespace

// Half of the draws go by mass. The others go to each far node alike, and more to those of the
// lower levels, which are nearer and where the kernel varies more.
FarField::FarField(const Setting& setting, int node, const Proxies& others)
    : setting_(setting), node_(node), others_(others) {
  const auto mass_of = [&](Range run) {
    return others.masses_before[run.end] - others.masses_before[run.begin];
  };
  double mass = 0;
  double nearness = 0;
  for (int up = 0; up < setting.level; ++up) {
    for (const int other : setting.lists.far[setting.level - up][node >> up]) {
      const Range run = others.of(other, up);
      if (run.size() == 0) continue;
      parts_.push_back({run, 1 / (1 + 0.5 * up * up), up == 0});
      size_ += run.size();
      mass += mass_of(run);
      nearness += parts_.back().share;
    }
  }
  for (Part& part : parts_)
    part.share = 0.7 * part.share / nearness + 0.3 * mass_of(part.proxies) / mass;
}

std::vector<double> FarField::squared_distances(const std::vector<Row>& rows) const {
  const Cloud& cloud = setting_.cloud;
  const Shapes& shapes = setting_.shapes[setting_.level];
  const std::size_t first = std::size_t(node_) * cloud.dimension;
  std::vector<double> squares(rows.size(), 1e-300);
  if (shapes.low.empty()) {
    for (std::size_t k = 0; k < rows.size(); ++k)
      squares[k] += cloud.squared_distance(cloud[rows[k].point], &shapes.centres[first]);
    return squares;
  }
  const double widening = 0.25 * shapes.radii[node_] * shapes.radii[node_] / cloud.dimension;
  for (int d = 0; d < cloud.dimension; ++d) {
    const double middle = (shapes.low[first + d] + shapes.high[first + d]) / 2;
    const double half_width = shapes.high[first + d] - middle;
    const double factor = cloud.factors[d] / 2;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const double beyond = std::abs(cloud[rows[k].point][d] - middle) - half_width;
      const double gap = (beyond + std::abs(beyond)) * factor;  // without a branch
      squares[k] += gap * gap + widening;
    }
  }
  return squares;
}

std::vector<Row> FarField::draw(int count, std::uint64_t seed) const {
  const bool is_whole = is_drawn_whole(count);
  const std::uint64_t stream = (std::uint64_t{1} << setting_.level) + node_;
  std::vector<Row> pool;
  pool.reserve(std::min<std::int64_t>(size_, 8 * count));
  Systematic draws(1 - random_uniform(seed, stream, 0));
  for (const Part& part : parts_) {
    const int size = part.proxies.size();
    // The nearest of the node's own far nodes hold the rows that are hardest to fit.
    const bool takes_all =
        is_whole || (part.is_own && setting_.cloud.dimension <= 3 && size <= count);
    const double expected =
        takes_all ? size : std::min<double>(size, pool_factor * count * part.share);
    const int taken = expected == size ? size : std::min(size, draws.take(expected));
    const double offset = taken > 0 ? 1 - random_uniform(seed, stream, part.proxies.begin + 2) : 0;
    const double step = 1.0 * size / std::max(taken, 1);
    const double multiplicity = size / expected;
    for (int k = 0; k < taken; ++k) {
      const Proxy& proxy =
          others_
              .all[part.proxies.begin + std::min(size - 1, static_cast<int>((k + offset) * step))];
      pool.push_back({proxy.point, proxy.mass * multiplicity});
    }
  }
  if (is_whole || count_of(pool) <= count) return pool;

  std::vector<double> scores = squared_distances(pool);
  const double nearest = *std::min_element(scores.begin(), scores.end());
  for (std::size_t k = 0; k < pool.size(); ++k)
    scores[k] = std::sqrt(pool[k].mass) * std::pow(nearest / scores[k], 2);
  const double alike = 0.4 * count / static_cast<double>(pool.size());
  const double by_score = 0.7 * count / std::accumulate(scores.begin(), scores.end(), 0.0);
  std::vector<Row> rows;
  rows.reserve(std::size_t{2} * count);
  Systematic thinning(1 - random_uniform(seed, stream, 1));
  for (std::size_t k = 0; k < pool.size(); ++k) {
    const double chance = std::min(1.0, alike + by_score * scores[k]);
    if (thinning.take(chance) > 0) rows.push_back({pool[k].point, pool[k].mass / chance});
  }
  return rows;
}

void FarField::add_neighbours(const Proxy* first, const Proxy* last, Role role, int count,
                              std::vector<Row>& rows) const {
  const std::vector<int>& neighbours = setting_.lists.neighbours;
  std::vector<int> found;
  for (int k = 0; k < neighbour_count && !neighbours.empty() && count_of(found) < count; ++k) {
    for (const Proxy* proxy = first; proxy != last && count_of(found) < count; ++proxy) {
      const int other = neighbours[std::size_t(proxy->point) * neighbour_count + k];
      if (other >= 0 && setting_.cloud.has_role(other, role) &&
          !setting_.lists.near[setting_.level].joins(
              node_, setting_.tree.node_of(other, setting_.level))) {
        found.push_back(other);
      }
    }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
  }
  for (const int point : found) rows.push_back({point, 1});
}

}  // namespace farfield::skeleton
