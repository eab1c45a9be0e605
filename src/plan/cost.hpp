// Time, modelled from counts alone, so that the same input gives the same plan. The unit is the
// time of one arithmetic operation of 1/r in the near field.
#pragma once

#include "methods/attempt.hpp"
#include "plan/census.hpp"
#include "plan/recipe.hpp"
#include "problem/problem.hpp"

namespace farfield {

/// For one kernel value, in one direction or both.
double value_cost(const Problem& problem, detail::Accuracy accuracy, bool mutual);

/// Of one product, on all ranks together.
double direct_cost(const Problem& problem);

/// Whether a pair of points on two ranks counts as on one, or as the two separate values that it
/// is.
enum class Seams { ignored, counted };

/// In one product, the cost of all that acts on each box of this rank's; 0 for the others.
std::vector<double> box_costs(const Problem& problem, const Recipe& recipe,
                              const NodesByLevel& nodes, const Tree& tree,
                              const Interactions& lists, Seams seams);

/// The far field of one level with Fourier transfers.
double level_cost(const Problem& problem, const Recipe& recipe, const LevelCounts& counts,
                  int order);

/// Of making the transfer operators of `levels` levels.
double operator_cost(const Problem& problem, const Recipe& recipe, int levels);

/// That, and of building trees and checking the error once.
double setup_cost(const Problem& problem, const Recipe& recipe, int levels, double product_cost);

/// For one box of a full level: its transfers and its share of the passes.
double far_cost(const Problem& problem, const Recipe& recipe);

/// The population at which splitting the boxes of a full level saves as much as it costs.
int balanced_leaf_size(const Problem& problem, const Recipe& recipe);

/// Whether reading near-field values from memory beats computing them, over that many products.
bool storing_pays(const Problem& problem, detail::Accuracy accuracy, int products);

}  // namespace farfield
