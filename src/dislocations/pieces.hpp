// A box must hold its segments whole, so long ones are cut. The sums over their pieces are theirs.
#pragma once

#include "dislocations/task.hpp"

namespace farfield::dislocations {

/// Of the longest segment on any rank.
double longest_half_length(const Task& task);

/// On all ranks, if none has a larger half length.
double count_pieces(const Task& task, double half_length);

/// This rank's segments as such pieces, in their order.
PointSet cut_into_pieces(const Task& task, double half_length);

/// From the rows of the pieces to those of the targets.
std::vector<double> join_pieces(const Task& task, double half_length, std::vector<double> rows);

}  // namespace farfield::dislocations
