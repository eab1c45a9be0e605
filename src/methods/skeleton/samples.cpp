#include "methods/skeleton/samples.hpp"

#include <numeric>

#include "base/random.hpp"
#include "methods/skeleton/neighbours.hpp"

namespace farfield::skeleton {
namespace {

/// How the draws are divided. Those by level go to each far node alike, and more to those of the
/// lower levels, which are nearer.
struct Mixture {
  double by_view;
  double by_mass;
  double by_level;
  /// The rows come from a larger pool, in which each is judged by its own place. The pool has so
  /// many draws for each row by view, and for each other row.
  int pool_by_view;
  int pool_by_others;
};
constexpr Mixture view_mixture{0.9, 0.05, 0.05, 4, 1};
constexpr Mixture plain_mixture{0, 0.3, 0.7, 0, 2};
/// However small a sample by view is, its other rows are as many as in a sample of this size. Where
/// the kernel vanishes nearby, as between copies of a point, they alone see it.
constexpr int least_count_for_others = 120;
/// Without the view, the shares of the rows that favour the nearest of the pool, and that do not.
constexpr double share_by_distance = 0.7;
constexpr double share_alike = 0.4;

/// Squared distances grow by these shares of the squared diagonals of the node and of a far node,
/// since they may touch.
constexpr double own_widening = 0.01;
constexpr double other_widening = 0.05;
/// A part counts with at least this share of its squared distance as its area. A tight cluster is
/// no easier to fit than a patch in its place.
constexpr double least_area = 0.25;
constexpr double tiny = 1e-300;

/// The area that a patch of the far field has after inversion in a sphere around the node. The
/// kernel is about equally smooth all over that image, so rows should cover it evenly. `nearest`
/// only sets the scale.
double view_of(double area, double squared_distance, double nearest) {
  const double inverse = 1 / squared_distance;
  return std::min(1.0, area * inverse) * (nearest * inverse);
}

}  // namespace

FarField::FarField(const Setting& setting, int node, const Proxies& others)
    : setting_(setting), node_(node), others_(others), widening_(tiny) {
  if (setting_.by_view)
    widening_ += own_widening * setting.shapes[setting.level].squared_diagonals[node];
  for (int up = 0; up < setting.level; ++up) {
    for (const int other : setting.lists.far[setting.level - up][node >> up])
      add_parts(other, up, 1 / (1 + 0.5 * up * up));
  }
  double mass = 0;
  double by_level = 0;
  double nearest = HUGE_VAL;
  for (const Part& part : parts_) {
    size_ += part.proxies.size();
    mass += part.mass;
    by_level += part.share;
    nearest = std::min(nearest, part.squared_distance);
  }
  double views = tiny;
  for (Part& part : parts_) {
    part.view = view_of(part.area, part.squared_distance, nearest);
    views += part.view;
  }
  const Mixture& mixture = setting_.by_view ? view_mixture : plain_mixture;
  for (Part& part : parts_) {
    part.view *= mixture.by_view / views;
    part.share = part.share * (mixture.by_level / by_level) + part.mass * (mixture.by_mass / mass);
  }
}

bool FarField::is_empty(const Setting& setting, int node, const Proxies& others) {
  for (int up = 0; up < setting.level; ++up) {
    for (const int other : setting.lists.far[setting.level - up][node >> up]) {
      if (others.of(other, up).size() > 0) return false;
    }
  }
  return true;
}

// An ancestor's far node may be large beside its distance from this node. Then its halves differ.
void FarField::add_parts(int other, int up, double share) {
  const Range run = others_.of(other, up);
  if (run.size() == 0) return;
  if (!setting_.by_view) return parts_.push_back({run, others_.mass_of(other, up), share});
  const Shapes& shapes = setting_.shapes[setting_.level - up];
  const double gap =
      squared_gap(setting_.cloud, setting_.shapes[setting_.level], node_, shapes, other);
  const double area = shapes.squared_diagonals[other];
  if (up == 0 || area <= gap) {
    const double distance = gap + widening_ + other_widening * area;
    return parts_.push_back(
        {run, others_.mass_of(other, up), share, std::max(area, least_area * distance), distance});
  }
  for (const int child : {2 * other, 2 * other + 1}) add_parts(child, up - 1, share / 2);
}

// The parts lie end to end on a line, each as long as the draws that it expects, and the draws fall
// one apart. The loops have no branches, which would be as hard to predict as the draws.
std::vector<FarField::Draw> FarField::draw_pool(double by_view, double by_others,
                                                double offset) const {
  struct Stretch {
    double start;
    /// The proxies for each draw.
    double step;
  };
  std::vector<Stretch> stretches(parts_.size());
  double length = 0;
  for (int k = 0; k < count_of(parts_); ++k) {
    const double size = parts_[k].proxies.size();
    const double expected = std::min(size, by_others * parts_[k].share + by_view * parts_[k].view);
    stretches[k] = {length, size / expected};
    length += expected;
  }
  const auto draws_before = [&](double place) {
    return static_cast<int>(std::ceil(place - offset));
  };
  std::vector<int> first_parts(draws_before(length) + 1);
  for (int k = 0; k < count_of(parts_); ++k) first_parts[draws_before(stretches[k].start)] = k;
  std::vector<Draw> pool(draws_before(length));
  for (int k = 0, part = 0; k < count_of(pool); ++k) {
    part = std::max(part, first_parts[k]);
    const Range run = parts_[part].proxies;
    const auto [start, step] = stretches[part];
    const Proxy& proxy = others_.all[std::clamp(
        run.begin + static_cast<int>((k + offset - start) * step), run.begin, run.end - 1)];
    pool[k] = {{proxy.point, proxy.mass * step}, part, step / run.size()};
  }
  return pool;
}

std::vector<double> FarField::shares_by_view(const std::vector<Draw>& pool,
                                             double others_factor) const {
  const Cloud& cloud = setting_.cloud;
  const Shapes& shapes = setting_.shapes[setting_.level];
  std::vector<double> shares(pool.size(), widening_);
  for (int d = 0; d < cloud.dimension; ++d) {
    const std::size_t place = std::size_t(node_) * cloud.dimension + d;
    const double middle = (shapes.low[place] + shapes.high[place]) / 2;
    const double half_width = shapes.high[place] - middle;
    const double factor = cloud.factors[d] / 2;
    for (std::size_t k = 0; k < pool.size(); ++k) {
      const double beyond = std::abs(cloud[pool[k].row.point][d] - middle) - half_width;
      const double gap = (beyond + std::abs(beyond)) * factor;  // without a branch
      shares[k] += gap * gap;
    }
  }
  const double nearest = *std::min_element(shares.begin(), shares.end());
  for (std::size_t k = 0; k < pool.size(); ++k)
    shares[k] = view_of(pool[k].fraction * parts_[pool[k].part].area, shares[k], nearest);
  const double factor = view_mixture.by_view / std::reduce(shares.begin(), shares.end(), tiny);
  for (std::size_t k = 0; k < pool.size(); ++k)
    shares[k] = factor * shares[k] + others_factor * pool[k].fraction * parts_[pool[k].part].share;
  return shares;
}

std::vector<double> FarField::shares_by_distance(const std::vector<Draw>& pool) const {
  const Cloud& cloud = setting_.cloud;
  const double* centre =
      &setting_.shapes[setting_.level].centres[std::size_t(node_) * cloud.dimension];
  std::vector<double> shares(pool.size());
  for (std::size_t k = 0; k < pool.size(); ++k)
    shares[k] = tiny + cloud.squared_distance(cloud[pool[k].row.point], centre);
  const double nearest = *std::min_element(shares.begin(), shares.end());
  for (std::size_t k = 0; k < pool.size(); ++k)
    shares[k] = std::sqrt(pool[k].row.mass) * std::pow(nearest / shares[k], 2);
  const double factor = share_by_distance / std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share = factor * share + share_alike / count_of(pool);
  return shares;
}

std::vector<Row> FarField::draw(int count, std::uint64_t seed) const {
  const std::uint64_t stream = (std::uint64_t{1} << setting_.level) + node_;
  const Mixture& mixture = setting_.by_view ? view_mixture : plain_mixture;
  const bool is_whole = is_drawn_whole(count);
  const int others = setting_.by_view ? std::max(count, least_count_for_others) : count;
  const std::vector<Draw> pool =
      is_whole ? draw_pool(0, HUGE_VAL, 0.5)
               : draw_pool(mixture.pool_by_view * count, mixture.pool_by_others * others,
                           1 - random_uniform(seed, stream, 0));
  std::vector<Row> rows(pool.size());
  if (is_whole || count_of(pool) <= count) {
    std::transform(pool.begin(), pool.end(), rows.begin(),
                   [](const Draw& draw) { return draw.row; });
    return rows;
  }
  const std::vector<double> shares =
      setting_.by_view ? shares_by_view(pool, 1.0 * others / count) : shares_by_distance(pool);
  // A row is taken whenever the sum of the chances passes a whole number.
  double chances = 1 - random_uniform(seed, stream, 1);
  std::size_t taken = 0;
  for (std::size_t k = 0; k < pool.size(); ++k) {
    const double chance = std::min(1.0, count * shares[k]);
    rows[taken] = {pool[k].row.point, pool[k].row.mass / chance};
    chances += chance;
    taken += chances >= static_cast<double>(taken + 1) ? 1 : 0;
  }
  rows.resize(taken);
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
