// Chooses the patches of a plan, and prices them.
#pragma once

#include "methods/method.hpp"
#include "methods/split/fit.hpp"
#include "methods/split/survey.hpp"

namespace farfield::split {

/// A patch with all that is below it, and their costs.
struct Design {
  Patch patch;
  double cost = HUGE_VAL;
  double setup_cost = 0;
};

/// What a design may do, from the cheapest to the safest.
enum class Caution {
  float_values,
  double_values,
  /// So coarse that the fit sees the kernel across the whole box, and the radius can take in a kink
  /// at any distance. Most of the work is then direct.
  coarse_grid,
};

class Designer {
 public:
  /// Collective.
  explicit Designer(const Request& request);

  /// The cheapest design found whose error is predicted to have at most that Frobenius norm. Its
  /// cost is infinite if there is none.
  Design design(double error, Caution caution);
  /// The same choices for these points and length scales. `stretch` is the factor by which the
  /// length scales have grown.
  Design adapt(const Patch& earlier, double stretch);
  double price_of(const Design& design) const {
    return design.cost + design.setup_cost / request_.products();
  }
  const Survey& survey() const { return survey_; }

 private:
  /// What one patch has to do, given its children.
  struct Load {
    double points;
    /// Those outside the children, and the pairs that have such a point.
    double outer_points;
    PairCounts outer_pairs;
    PairCounts all_pairs;
    /// Cubes miss the crowd that a long radius reaches from outside.
    PairsAcross pairs_across;
  };

  Load load_of(const Survey& survey, const std::vector<Bounds>& children) const;
  Design design_patch(const Survey& survey, const Bounds& box, const Patch* parent, int depth);
  /// The spacing, order and radius of a patch that has its box and its children's.
  Design choose_grid(Patch patch, const Load& load, const Patch* parent, double side, double error);
  /// Sets the least radius that keeps the error, starting from the patch's. False if none does.
  bool choose_radius(Patch& patch, const Load& load, double error);
  /// Sets the width of the pillars too.
  void price(Design& design, const Load& load) const;
  Design adapt_patch(Patch patch, const Survey& survey, const Patch* parent, double stretch);
  bool floats_serve(const Patch& patch) const;

  const Request& request_;
  const Problem& problem_;
  Survey survey_;
  Fitter fitter_;
  /// For the design under way.
  double error_ = 0;
  Caution caution_ = Caution::double_values;
};

}  // namespace farfield::split
