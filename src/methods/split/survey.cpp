#include "methods/split/survey.hpp"

#include "near/host_entries.hpp"
#include "problem/sample.hpp"

namespace farfield::split {
namespace {

/// The sample has this many times the root of the points. It then holds about 30 pairs for each
/// partner that a point has.
constexpr double sample_factor = 8;
/// Fewer drawn pairs on a level, or drawn points in a cube, may be chance.
constexpr double least_pairs = 48;
constexpr int least_crowd = 8;
/// The margin of a crowd, in sides of its cubes.
constexpr double crowd_margin = 0.7;

bool overlap(const Bounds& a, const Bounds& b, int dimension) {
  for (int d = 0; d < dimension; ++d) {
    if (a.high[d] < b.low[d] || b.high[d] < a.low[d]) return false;
  }
  return true;
}

/// Adds a box, and merges it with all that it comes to overlap.
void merge_into(std::vector<Bounds>& boxes, Bounds box, int dimension) {
  for (int k = 0; k < count_of(boxes); ++k) {
    if (!overlap(boxes[k], box, dimension)) continue;
    for (int d = 0; d < dimension; ++d) {
      box.include(d, boxes[k].low[d]);
      box.include(d, boxes[k].high[d]);
    }
    boxes.erase(boxes.begin() + k);
    k = -1;
  }
  boxes.push_back(box);
}

}  // namespace

PairCounts::PairCounts(double first_side, const std::vector<double>& drawn, double multiplicity,
                       int dimension)
    : first_side_(first_side), logarithms_{std::log2(std::max(drawn[0], 1.0) * multiplicity)} {
  for (std::size_t level = 1; level < drawn.size() && drawn[level] >= least_pairs; ++level)
    logarithms_.push_back(std::log2(drawn[level] * multiplicity));
  // The pairs fell too fast to be counted, or there are hardly any.
  const std::size_t known = logarithms_.size();
  if (known < drawn.size()) {
    const double seen = logarithms_.back() -
                        std::log2((drawn[known] + 2 * std::sqrt(drawn[known] + 1)) * multiplicity);
    const double last = known > 1 ? logarithms_[known - 2] - logarithms_.back() : dimension;
    logarithms_.push_back(logarithms_.back() - std::min<double>(std::max(seen, last), dimension));
  }
}

double PairCounts::in_cubes(double side) const {
  const double level = std::max(0.0, std::log2(first_side_ / side));
  const int above = std::min(static_cast<int>(level), count_of(logarithms_) - 2);
  return std::exp2(logarithms_[above] +
                   (level - above) * (logarithms_[above + 1] - logarithms_[above]));
}

double PairCounts::side_for(double pairs) const {
  const double wanted = std::log2(pairs);
  int above = 0;
  while (above + 2 < count_of(logarithms_) && logarithms_[above + 1] > wanted) ++above;
  const double fall = std::max(logarithms_[above] - logarithms_[above + 1], 1e-3);
  return first_side_ * std::exp2(-above - std::max(0.0, logarithms_[above] - wanted) / fall);
}

Survey::Survey(const Problem& problem, std::uint64_t seed)
    : problem_(problem), box_(problem.bounds()) {
  for (const Role role : {source, target}) {
    if (role == target && problem.one_set) break;
    const SpreadPoints& points = role == source ? problem.sources : problem.targets;
    const auto total = static_cast<double>(points.total());
    const PointSet some = draw_evenly(
        problem.comm, points, static_cast<int>(sample_factor * std::sqrt(total)), seed + role);
    multiplicities_[role] = total / some.count;
    for (int k = 0; k < some.count; ++k) drawn_.push_back({position_of(some, k), role});
  }
  sort();
}

Survey::Survey(const Survey& whole, const Bounds& box, std::vector<Drawn> drawn)
    : problem_(whole.problem_),
      box_(box),
      multiplicities_(whole.multiplicities_),
      drawn_(std::move(drawn)) {
  sort();
}

void Survey::sort() {
  const int dimension = problem_.dimension();
  for (int d = 0; d < dimension; ++d)
    side_ = std::max(side_, (box_.high[d] - box_.low[d]) / problem_.aspect[d]);
  if (side_ == 0) side_ = 1;
  Root root;
  for (int d = 0; d < dimension; ++d) {
    root.half_width[d] = side_ * problem_.aspect[d] / 2;
    root.centre[d] = box_.low[d] + root.half_width[d];
  }
  const std::vector<Drawn> given = drawn_;
  const Curve curve(make_point_set(dimension, count_of(given),
                                   [&](int d, int k) { return given[k].position[d]; }),
                    root);
  for (int k = 0; k < count_of(given); ++k) {
    drawn_[k] = given[curve.entries(k).point];
    keys_.push_back(curve.entries(k).key);
  }
}

Survey Survey::part(const Bounds& box, const std::function<bool(const Position&)>& accepts) const {
  std::vector<Drawn> inside;
  std::copy_if(drawn_.begin(), drawn_.end(), std::back_inserter(inside),
               [&](const Drawn& one) { return accepts(one.position); });
  return {*this, box, std::move(inside)};
}

template <class Visit>
void Survey::for_each_cube(int level, const Visit& visit) const {
  const int shift = Curve::key_bits - level * problem_.dimension();
  for (Range cube; cube.end < count_of(keys_); visit(cube)) {
    cube.begin = cube.end;
    while (cube.end < count_of(keys_) && keys_[cube.end] >> shift == keys_[cube.begin] >> shift)
      ++cube.end;
  }
}

bool Survey::is_inside(const Position& point, const std::vector<Bounds>& boxes) const {
  return std::any_of(boxes.begin(), boxes.end(), [&](const Bounds& box) {
    return overlap(box, {point, point}, problem_.dimension());
  });
}

double Survey::pairs_among(const std::array<double, 2>& counts) const {
  return counts[source] * (problem_.one_set ? (counts[source] - 1) / 2 : counts[target]);
}

double Survey::points() const { return points_in({box_}); }

double Survey::points_in(const std::vector<Bounds>& boxes) const {
  double total = 0;
  for (const Drawn& one : drawn_)
    total += is_inside(one.position, boxes) ? multiplicities_[one.role] : 0;
  return total;
}

PairCounts Survey::pairs_outside(const std::vector<Bounds>& boxes) const {
  std::vector<bool> inside;
  for (const Drawn& one : drawn_) inside.push_back(is_inside(one.position, boxes));
  std::vector<double> pairs;
  for (int level = 0; level * problem_.dimension() <= Curve::key_bits; ++level) {
    double& total = pairs.emplace_back();
    for_each_cube(level, [&](Range cube) {
      std::array<double, 2> all{};
      std::array<double, 2> within{};
      for (int k = cube.begin; k < cube.end; ++k) {
        all[drawn_[k].role] += 1;
        within[drawn_[k].role] += inside[k] ? 1 : 0;
      }
      total += pairs_among(all) - pairs_among(within);
    });
    if (level > 0 && total < least_pairs) break;
  }
  return {side_, pairs,
          multiplicities_[source] * multiplicities_[problem_.one_set ? source : target],
          problem_.dimension()};
}

// With two sets, the points of both stand in for either.
PairsAcross Survey::pairs_across(const std::vector<Bounds>& boxes) const {
  constexpr std::size_t most_on_a_side = 96;
  std::vector<Position> sides[2];
  for (const Drawn& one : drawn_)
    sides[is_inside(one.position, boxes) ? 1 : 0].push_back(one.position);
  PairsAcross result;
  for (std::size_t i = 0; i < sides[0].size(); i += 1 + sides[0].size() / most_on_a_side) {
    for (std::size_t j = 0; j < sides[1].size(); j += 1 + sides[1].size() / most_on_a_side) {
      double& squared = result.squared_distances.emplace_back();
      for (int d = 0; d < problem_.dimension(); ++d)
        squared += std::pow((sides[0][i][d] - sides[1][j][d]) / problem_.aspect[d], 2);
    }
  }
  std::sort(result.squared_distances.begin(), result.squared_distances.end());
  const double inside = points_in(boxes);
  result.multiplicity = inside * (points() - inside) / (problem_.one_set ? 1 : 2) /
                        std::max(count_of(result.squared_distances), 1);
  return result;
}

std::vector<Bounds> Survey::crowds(int level, double partners) const {
  const int dimension = problem_.dimension();
  std::vector<Bounds> boxes;
  if (level * dimension > Curve::key_bits) return boxes;
  for_each_cube(level, [&](Range cube) {
    if (cube.size() < least_crowd) return;
    std::array<double, 2> points{};
    Bounds box;
    for (int k = cube.begin; k < cube.end; ++k) {
      points[drawn_[k].role] += multiplicities_[drawn_[k].role];
      for (int d = 0; d < dimension; ++d) box.include(d, drawn_[k].position[d]);
    }
    if (2 * pairs_among(points) < partners * (points[source] + points[target])) return;
    for (int d = 0; d < dimension; ++d) {
      const double margin = crowd_margin * std::ldexp(side_, -level) * problem_.aspect[d];
      box.low[d] = std::max(box.low[d] - margin, box_.low[d]);
      box.high[d] = std::min(box.high[d] + margin, box_.high[d]);
    }
    merge_into(boxes, box, dimension);
  });
  return boxes;
}

double Survey::rough_frobenius_norm() const {
  constexpr int rows = 128;
  constexpr int columns = 1024;
  const int dimension = problem_.dimension();
  // Evenly along the curve. With one set, no row is a column.
  const auto some = [&](Role role, int wanted, int parity) {
    std::vector<const Drawn*> all;
    for (int k = 0; k < count_of(drawn_); ++k) {
      if (problem_.one_set ? k % 2 == parity : drawn_[k].role == role) all.push_back(&drawn_[k]);
    }
    std::vector<double> points;
    for (std::size_t k = 0; k < all.size(); k += 1 + all.size() / wanted)
      points.insert(points.end(), all[k]->position.begin(), all[k]->position.begin() + dimension);
    return points;
  };
  const std::vector<double> targets = some(target, rows, 0);
  const std::vector<double> sources = some(source, columns, 1);
  std::vector<double> values(targets.size() / dimension * (sources.size() / dimension));
  HostEntries(problem_.kernel.evaluator, dimension)
      .fill(list_of(targets, dimension), list_of(sources, dimension), values.data());
  long double squares = 0;
  for (const double value : values) squares += static_cast<long double>(value) * value;
  return static_cast<double>(
      std::sqrt(squares / values.size() * problem_.targets.total() * problem_.sources.total()));
}

}  // namespace farfield::split
