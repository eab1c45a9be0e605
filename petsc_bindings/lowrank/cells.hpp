#pragma once

#include "distributed/rows.hpp"
#include "lowrank/block.hpp"

namespace farfield::lowrank {

/// Weighted points, gathered into cells of nearby ones: those of Voronoi around a sample. The cells
/// are the same on any number of ranks, and each rank knows all. All of it is collective.
class Cells {
 public:
  /// At most `count` of them. Distances are taken after each coordinate is divided by its scale.
  /// `roots` has the square root of the weight of each of this rank's points.
  Cells(const SpreadRows& points, std::vector<double> scales, std::vector<double> roots, int count,
        std::uint64_t seed);

  int count() const { return static_cast<int>(weights_.size()); }
  /// The centres of mass of this rank's even share of the cells.
  std::vector<double> own_centres() const;
  /// The square roots of weights for those centres. A sum over the centres with these weights is
  /// close to that over the points, for any function that is about quadratic across a few cells.
  std::vector<double> own_roots() const;

  /// Leaves of each column only how it varies within the cells. This is the orthogonal projection
  /// that takes out the roots on each cell.
  void keep_variation(const Block& block) const;

 private:
  /// Each point joins the nearest site. A site that no point joins makes no cell.
  void gather_around(PointList sites, const SpreadRows& points);
  /// Sets `rule_`.
  void spread_second_moments(const SpreadRows& points);
  Slice own_share() const { return even_slice(count(), comm_.rank(), comm_.size()); }

  Communicator comm_;
  int dimension_;
  std::vector<double> scales_;
  /// For each of this rank's points.
  std::vector<double> roots_;
  std::vector<int> cell_of_;
  /// For each cell.
  std::vector<double> weights_;
  std::vector<double> centres_;
  std::vector<double> rule_;
};

}  // namespace farfield::lowrank
