// The ways to transfer. Each has a file or a folder here.
#pragma once

#include "engine/transfer.hpp"

namespace farfield {

/// Equispaced nodes, and a translation-invariant kernel. Orders up to `single_orders` use floats.
std::shared_ptr<TransferScheme> fourier_scheme(int single_orders);
/// Any nodes of one order, and a translation-invariant kernel. Operators are cut at `accuracy`.
std::shared_ptr<TransferScheme> compressed_scheme(double accuracy, std::vector<double> aspect);
/// Any nodes, a separable kernel, and only boxes that touch.
std::shared_ptr<TransferScheme> factored_scheme();
/// Any nodes and any kernel.
std::shared_ptr<TransferScheme> plain_scheme();

}  // namespace farfield
