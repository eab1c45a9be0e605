// The prices of plans on grids.
#pragma once

#include "methods/grids/census.hpp"
#include "methods/grids/recipe.hpp"
#include "methods/method.hpp"

namespace farfield::grids {

/// Whether a pair of points on two ranks counts as on one, or as the two separate values that it
/// is.
enum class Seams { ignored, counted };

/// In one product, the cost of all that acts on each box of this rank's; 0 for the others.
std::vector<double> box_costs(const Request& request, const Recipe& recipe,
                              const NodesByLevel& nodes, const Tree& tree,
                              const Interactions& lists, Seams seams);

/// Their sum over all ranks, with the same bits on any number of them.
double total_cost(const Communicator& comm, const std::vector<double>& costs);

/// The far field of one level with Fourier transfers.
double level_cost(const Request& request, const Recipe& recipe, const LevelCounts& counts,
                  int order);

/// Whether a plan of that cost has so many boxes that their errors average out within one vector.
bool errors_average(const Request& request, const Recipe& recipe, double product_cost);

/// Of making the transfer operators of `levels` levels, of the check, and of the work space.
double setup_cost(const Request& request, const Recipe& recipe, int levels, double product_cost);

/// A rough price with its share of the set-up, where a product costs `gain` times less than on
/// points that fill their box.
double cost_without_tree(const Request& request, const Recipe& recipe, double gain);

/// The population at which splitting the boxes of a full level saves as much as it costs.
int balanced_leaf_size(const Request& request, const Recipe& recipe);

}  // namespace farfield::grids
