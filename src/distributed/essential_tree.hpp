// The locally essential tree: a rank's own boxes, and those of others that act on them.
#pragma once

#include "distributed/exchange.hpp"
#include "geometry/tree.hpp"

namespace farfield {

/// Adds the other ranks' boxes that this one needs. A box's children go to every rank with points
/// in a neighbour of that box, which covers all the interaction lists.
void add_remote_boxes(const Communicator& comm, Tree& tree);

/// Tells the owners which of their boxes this rank wants. In the result, `received` has those boxes
/// by owner, and `sent` has this rank's boxes by the rank that wants them.
Pattern request_boxes(const Communicator& comm, const Tree& tree, const std::vector<bool>& wanted);

/// Sets the flag of each top box that any rank has set.
void unite_top(const Communicator& comm, const Tree& tree, std::vector<bool>& flags);

}  // namespace farfield
