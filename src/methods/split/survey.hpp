// How the points crowd at each scale, from a sample that is the same on all ranks.
#pragma once

#include "geometry/curve.hpp"
#include "problem/problem.hpp"

namespace farfield::split {

/// The pairs of points that share a cube, as a function of the cube's side in length scales. With
/// one set of points, the two directions of a pair count once.
class PairCounts {
 public:
  /// The side of the first level is halved at each next one. `drawn` has the pairs of the sample,
  /// each of which stands for `multiplicity`.
  PairCounts(double first_side, const std::vector<double>& drawn, double multiplicity,
             int dimension);

  double in_cubes(double side) const;
  /// The power of the side that the pairs grow with.
  double dimension_at(double side) const { return std::log2(in_cubes(side) / in_cubes(side / 2)); }
  /// The inverse of `in_cubes`.
  double side_for(double pairs) const;

 private:
  double first_side_;
  /// Binary logarithms for the levels that have enough pairs. The last step goes on below them.
  std::vector<double> logarithms_;
};

/// The pairs between the points outside some boxes and those inside, by their distance.
struct PairsAcross {
  /// Of a sample of those pairs, in order and in length scales.
  std::vector<double> squared_distances;
  double multiplicity = 0;

  double within(double distance) const {
    const auto end =
        std::lower_bound(squared_distances.begin(), squared_distances.end(), distance * distance);
    return multiplicity * static_cast<double>(end - squared_distances.begin());
  }
};

class Survey {
 public:
  /// Collective.
  Survey(const Problem& problem, std::uint64_t seed);

  /// Of the drawn points that a test accepts, which lie in the box.
  Survey part(const Bounds& box, const std::function<bool(const Position&)>& accepts) const;

  /// With one set, each point counts once.
  double points() const;
  double points_in(const std::vector<Bounds>& boxes) const;
  /// The longest side of its box, in length scales.
  double side() const { return side_; }
  /// Of the pairs that have at least one point outside the boxes.
  PairCounts pairs_outside(const std::vector<Bounds>& boxes) const;
  PairsAcross pairs_across(const std::vector<Bounds>& boxes) const;
  /// Boxes that do not overlap, around the cubes of a level whose points have more than that many
  /// partners in them. They leave a margin, and stay within the survey's box.
  std::vector<Bounds> crowds(int level, double partners) const;
  /// It misses the closest pairs, and so is low for a singular or a short kernel.
  double rough_frobenius_norm() const;

 private:
  struct Drawn {
    Position position;
    Role role;
  };

  Survey(const Survey& whole, const Bounds& box, std::vector<Drawn> drawn);
  void sort();
  /// Calls visit(range of the drawn points) for each cube of a level.
  template <class Visit>
  void for_each_cube(int level, const Visit& visit) const;
  bool is_inside(const Position& point, const std::vector<Bounds>& boxes) const;
  /// Among these counts of drawn sources and targets.
  double pairs_among(const std::array<double, 2>& counts) const;

  const Problem& problem_;
  Bounds box_;
  /// The points of each role that a drawn one stands for.
  std::array<double, 2> multiplicities_{};
  /// Along Morton's curve.
  std::vector<Drawn> drawn_;
  std::vector<std::uint32_t> keys_;
  double side_ = 0;
};

}  // namespace farfield::split
