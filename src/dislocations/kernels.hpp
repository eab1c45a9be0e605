// The tensor kernels of a dislocation density bᵢ tⱼ, whose 9 components come row after row.
#pragma once

#include "dislocations/network.hpp"
#include "dislocations/task.hpp"
#include "engine/transfer.hpp"

namespace farfield::dislocations {

/// Of 6 by 9 for the stress and the forces, and of 9 by 9 for the energy.
detail::BoundKernel density_kernel(Quantity quantity, const Medium& medium);

/// Its transfers. With a core radius of 0 they have one set of operators for all levels.
std::shared_ptr<TransferScheme> density_scheme(Quantity quantity, const Medium& medium,
                                               StressScheme scheme, int single_orders);

}  // namespace farfield::dislocations
