// The one loop of the planner: propose, price, check, and tighten or loosen.
#pragma once

#include "methods/method.hpp"

namespace farfield {

struct SearchRules {
  /// The error to reach.
  double goal;
  /// Set-up is spread over this many products.
  int products;
  /// Of the exact sum, or infinite if the settings rule that out.
  double direct_cost;
  /// A product may cost this much in any case, if the goal needs it.
  double affordable_cost;
};

/// A method's approaches, given the cost that they have to beat.
using Offer = std::function<Approaches(double bar)>;

/// The cheapest attempt found that reaches the goal, or else the most accurate. Null, if the exact
/// sum is the better way to the goal.
AttemptPointer search(const SearchRules& rules, const std::vector<Offer>& offers);

/// An earlier plan on new points, if it still costs about what it did, and passes its check.
AttemptPointer confirm(const SearchRules& rules, AttemptPointer attempt, double earlier_cost);

}  // namespace farfield
