// Grows a tree on sorted points. It finds each box's points by bisection, and moves none.
#pragma once

#include "geometry/tree.hpp"

namespace farfield {

/// This rank's points in the octants of some boxes, which are all of one level.
std::vector<Tree::Counts> count_octants(Tree& tree, const std::vector<int>& boxes);

/// Gives the children of a box their members.
void pass_down(Tree& tree, int box, const Tree::Counts& counts);

/// Splits this rank's leaves as far as the leaf size asks. The boxes above them stay as they are.
void grow(Tree& tree);

}  // namespace farfield
