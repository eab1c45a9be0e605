#include "skeleton/samples.hpp"

#include <numeric>

#include "skeleton/neighbours.hpp"
#include "support/random.hpp"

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

double FarField::squared_distance_to(int point) const {
  const Cloud& cloud = setting_.cloud;
  const Shapes& shapes = setting_.shapes[setting_.level];
  const std::size_t first = std::size_t(node_) * cloud.dimension;
  if (shapes.low.empty()) return cloud.squared_distance(cloud[point], &shapes.centres[first]);
  double squares = 0.25 * shapes.radii[node_] * shapes.radii[node_];
  for (int d = 0; d < cloud.dimension; ++d) {
    const double gap = (cloud[point][d] - std::clamp(cloud[point][d], shapes.low[first + d],
                                                     shapes.high[first + d])) *
                       cloud.factors[d];
    squares += gap * gap;
  }
  return squares;
}

std::vector<Row> FarField::draw(int count, std::uint64_t seed) const {
  const bool is_whole = is_drawn_whole(count);
  const std::uint64_t stream = (std::uint64_t{1} << setting_.level) + node_;
  std::vector<Row> pool;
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
    for (int k = 0; k < taken; ++k) {
      const Proxy& proxy =
          others_.all[part.proxies.begin +
                      std::min(size - 1, static_cast<int>((k + offset) * size / taken))];
      pool.push_back({proxy.point, proxy.mass * size / expected});
    }
  }
  if (is_whole || count_of(pool) <= count) return pool;

  std::vector<double> scores;
  scores.reserve(pool.size());
  for (const Row& row : pool) scores.push_back(squared_distance_to(row.point) + 1e-300);
  const double nearest = *std::min_element(scores.begin(), scores.end());
  for (std::size_t k = 0; k < pool.size(); ++k)
    scores[k] = std::sqrt(pool[k].mass) * std::pow(nearest / scores[k], 2);
  const double total = std::accumulate(scores.begin(), scores.end(), 0.0);
  std::vector<Row> rows;
  Systematic thinning(1 - random_uniform(seed, stream, 1));
  for (std::size_t k = 0; k < pool.size(); ++k) {
    const double chance =
        std::min(1.0, count * (0.4 / static_cast<double>(pool.size()) + 0.7 * scores[k] / total));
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
