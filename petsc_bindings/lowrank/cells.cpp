#include "lowrank/cells.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/views.hpp"
#include "geometry/neighbours.hpp"

namespace farfield::lowrank {
namespace {

/// Finds the nearest of some sites, after each coordinate is divided by its scale.
class SiteSearch {
 public:
  SiteSearch(PointList sites, std::vector<double> scales) : scales_(std::move(scales)) {
    for (int k = 0; k < sites.count; ++k) append(sites[k], time_of_sites, timed_);
    trees_.emplace(list_of(timed_, sites.step + 1));
  }

  /// The result lasts until this thread's next search.
  const NeighbourTrees::Found& nearest(const double* point, int count) const {
    thread_local std::vector<double> query;
    thread_local NeighbourTrees::Found found;
    query.clear();
    append(point, time_of_queries, query);
    trees_->find(query.data(), count, HUGE_VAL, found);
    return found;
  }

 private:
  static constexpr double time_of_sites = 1;
  static constexpr double time_of_queries = 2;

  void append(const double* point, double time, std::vector<double>& list) const {
    for (std::size_t d = 0; d < scales_.size(); ++d) list.push_back(point[d] / scales_[d]);
    list.push_back(time);
  }

  std::vector<double> scales_;
  std::vector<double> timed_;
  std::optional<NeighbourTrees> trees_;
};

/// The monomials of the degrees 1 and 2.
int monomial_count(int dimension) { return dimension * (dimension + 3) / 2; }

/// Adds a multiple of those monomials of (point - centre) / scales, with the linear ones first.
void add_monomials(double factor, const double* point, const double* centre,
                   const std::vector<double>& scales, double* sums) {
  const auto offset = [&](std::size_t d) { return (point[d] - centre[d]) / scales[d]; };
  for (std::size_t d = 0; d < scales.size(); ++d) *sums++ += factor * offset(d);
  for (std::size_t d = 0; d < scales.size(); ++d) {
    for (std::size_t e = 0; e <= d; ++e) *sums++ += factor * offset(d) * offset(e);
  }
}

/// Weights for some points that give their monomials the sums in `moments`, as nearly as small ones
/// can. Each is in proportion to the point's `share`. Empty if there are none. It spoils
/// the moments.
Dense weights_for_moments(Dense monomials, const std::vector<double>& shares, DenseView moments) {
  // It gives up the moments that the points hardly span, such as those across a surface.
  constexpr double damping = 1e-4;
  const Dense plain = monomials;
  for (int j = 0; j < monomials.columns(); ++j) {
    for (int i = 0; i < monomials.rows(); ++i) monomials(i, j) *= shares[j];
  }
  const Dense gram = product(monomials, plain.transposed());
  const Dense factor = cholesky_with_jitter(gram, damping * gram.trace());
  if (factor.rows() == 0) return {};
  solve_triangular(factor, moments);
  solve_triangular(factor.transposed(), moments);
  return product(monomials.transposed(), moments);
}

/// A shift in whole steps of a tiny share of the scale. The ranks' sums differ in their rounding,
/// which would otherwise decide which of two centres on a grid is the nearer to a third.
double coarsely(double shift, double scale) {
  const double step = 0x1p-30 * scale;
  return std::round(shift / step) * step;
}

}  // namespace

Cells::Cells(const SpreadRows& points, std::vector<double> scales, std::vector<double> roots,
             int count, std::uint64_t seed)
    : comm_(points.comm()),
      dimension_(points.width()),
      scales_(std::move(scales)),
      roots_(std::move(roots)) {
  scales_.resize(dimension_, scales_[0]);
  gather_around(list_of(points.sample(count, seed), dimension_), points);
  spread_second_moments(points);
}

void Cells::gather_around(PointList sites, const SpreadRows& points) {
  comm_.collectively([&] {
    const SiteSearch search(sites, scales_);
    cell_of_.resize(points.count());
    guarded_for("farfield::lowrank::cells", points.count(), [&](int i) {
      const NeighbourTrees::Found& found = search.nearest(points[i], 1);
      cell_of_[i] = found.empty() ? 0 : found[0].second;  // the distances may overflow
    });
  });
  // For each site, the moments of its points about it, and then their weight.
  Dense sums(dimension_ + 1, sites.count);
  for (int i = 0; i < points.count(); ++i) {
    const int site = cell_of_[i];
    const double weight = roots_[i] * roots_[i];
    for (int d = 0; d < dimension_; ++d) sums(d, site) += weight * (points[i][d] - sites[site][d]);
    sums(dimension_, site) += weight;
  }
  comm_.reduce(sums.values, MPI_SUM);
  std::vector<int> cell_of_site(sites.count);
  for (int site = 0; site < sites.count; ++site) {
    const double weight = sums(dimension_, site);
    if (weight == 0) continue;  // a copy of another site
    cell_of_site[site] = count_of(weights_);
    weights_.push_back(weight);
    for (int d = 0; d < dimension_; ++d)
      centres_.push_back(sites[site][d] + coarsely(sums(d, site) / weight, scales_[d]));
  }
  for (int& cell : cell_of_) cell = cell_of_site[cell];
}

// A centre of mass has its cell's weight and first moments. For the second moments, each cell moves
// some weight between its centre and the nearest others.
void Cells::spread_second_moments(const SpreadRows& points) {
  constexpr int centres_per_term = 3;
  // The farthest of those centres takes part with the exponential of minus this.
  constexpr double fading = 3;
  // A centre keeps this share of its weight, since the solver needs positive ones.
  constexpr double least_share = 0.05;
  const int terms = monomial_count(dimension_);
  const int stencil = centres_per_term * terms;
  const PointList centres = list_of(centres_, dimension_);
  Dense moments(terms, count());
  for (int i = 0; i < points.count(); ++i) {
    add_monomials(roots_[i] * roots_[i], points[i], centres[cell_of_[i]], scales_,
                  moments.column(cell_of_[i]));
  }
  comm_.reduce(moments.values, MPI_SUM);

  const Slice own = own_share();
  std::vector<NeighbourTrees::Found> moves(own.size());
  comm_.collectively([&] {
    const SiteSearch search(centres, scales_);
    guarded_for("farfield::lowrank::moments", count_of(moves), [&](int k) {
      const auto cell = static_cast<int>(own.begin + k);
      const NeighbourTrees::Found& near = search.nearest(centres[cell], stencil);
      if (near.empty() || near.back().first == 0) return;  // the distances are out of range
      const double radius = std::sqrt(near.back().first);
      std::vector<double> units = scales_;
      for (double& unit : units) unit *= radius;
      Dense monomials(terms, count_of(near));
      std::vector<double> shares;
      for (const auto& [squared_distance, other] : near) {
        add_monomials(1, centres[other], centres[cell], units, monomials.column(shares.size()));
        shares.push_back(weights_[other] *
                         std::exp(-fading * squared_distance / near.back().first));
      }
      Dense wanted(terms, 1);
      for (int t = dimension_; t < terms; ++t) wanted(t, 0) = moments(t, cell) / near.back().first;
      const Dense added = weights_for_moments(std::move(monomials), shares, wanted);
      for (int j = 0; j < added.rows(); ++j) moves[k].emplace_back(added(j, 0), near[j].second);
    });
  });
  rule_.assign(count(), 0);
  for (int k = 0; k < count_of(moves); ++k) {
    for (const auto& [weight, other] : moves[k]) {
      rule_[other] += weight;
      rule_[own.begin + k] -= weight;
    }
  }
  comm_.reduce(rule_, MPI_SUM);
  for (int cell = 0; cell < count(); ++cell)
    rule_[cell] = std::max(least_share * weights_[cell], weights_[cell] + rule_[cell]);
}

std::vector<double> Cells::own_centres() const {
  const Slice own = own_share();
  return {centres_.begin() + own.begin * dimension_, centres_.begin() + own.end * dimension_};
}

std::vector<double> Cells::own_roots() const {
  const Slice own = own_share();
  std::vector<double> roots;
  for (std::int64_t cell = own.begin; cell < own.end; ++cell)
    roots.push_back(std::sqrt(rule_[cell]));
  return roots;
}

void Cells::keep_variation(const Block& block) const {
  const DenseView rows = block.rows();
  Dense sums(count(), rows.columns);
  for (int j = 0; j < rows.columns; ++j) {
    for (int i = 0; i < rows.rows; ++i) sums(cell_of_[i], j) += roots_[i] * rows.column(j)[i];
  }
  comm_.reduce(sums.values, MPI_SUM);
  for (int j = 0; j < rows.columns; ++j) {
    for (int i = 0; i < rows.rows; ++i)
      rows.column(j)[i] -= roots_[i] * sums(cell_of_[i], j) / weights_[cell_of_[i]];
  }
}

}  // namespace farfield::lowrank
