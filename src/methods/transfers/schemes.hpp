// The ways to transfer. Each has a file or a folder here.
#pragma once

#include "engine/transfer.hpp"

namespace farfield {

/// Memory for spectra, which transfers that run one after another take in turn. Fresh memory costs
/// as much as a pass over it does.
using SpectrumMemory = std::shared_ptr<std::tuple<Vector<float>, Vector<double>>>;

inline SpectrumMemory make_spectrum_memory() {
  return std::make_shared<SpectrumMemory::element_type>();
}

/// Equispaced nodes, and a translation-invariant kernel. Orders up to `single_orders` use floats.
std::shared_ptr<TransferScheme> fourier_scheme(int single_orders,
                                               SpectrumMemory memory = make_spectrum_memory());
/// Any nodes of one order, and a translation-invariant kernel. Operators are cut at `accuracy`.
std::shared_ptr<TransferScheme> compressed_scheme(double accuracy, std::vector<double> aspect);
/// Any nodes, a separable kernel, and only boxes that touch.
std::shared_ptr<TransferScheme> factored_scheme();
/// Any nodes and any kernel.
std::shared_ptr<TransferScheme> plain_scheme();

}  // namespace farfield
