#pragma once

#include "methods/method.hpp"

namespace farfield {

/// Chooses method, order and leaf size, and tightens them until the measured error is within the
/// tolerance. Where that cannot be, it returns the most accurate plan that it found. It first
/// tries an earlier plan, if it is given one.
Planned make_plan(const Request& request, std::shared_ptr<const Plan> earlier = nullptr);

}  // namespace farfield
