// The transfers of a tensor kernel, as those of a few scalar kernels (Blanchard's thesis, A.4.2).
#pragma once

#include "methods/transfers/schemes.hpp"

namespace farfield {

/// A part of a tensor kernel: a scalar kernel times the sum of some matrices `to` `from`ᵀ.
struct TensorTerm {
  struct Route {
    /// Of the components of the weights, and of the sums.
    std::vector<double> from;
    std::vector<double> to;
  };

  std::shared_ptr<const detail::Evaluator> kernel;
  std::vector<Route> routes;
  /// Of the scalar kernel, as in a BoundKernel.
  bool symmetric = false;
  int odd_axes = -1;
};

/// For a route: `value` at those places, and zeros elsewhere.
inline std::vector<double> components(int size, std::initializer_list<int> places,
                                      double value = 1) {
  std::vector<double> result(size);
  for (const int place : places) result[place] = value;
  return result;
}

/// One for each entry of a block, or of its upper triangle if it is symmetric.
std::vector<TensorTerm> terms_of(const detail::BoundKernel& kernel);

/// Equispaced nodes, and translation-invariant terms of a common degree of homogeneity, or of none.
std::shared_ptr<TransferScheme> tensor_scheme(
    std::vector<TensorTerm> terms, std::optional<double> homogeneity, int single_orders,
    const SpectrumMemory& memory = make_spectrum_memory());

}  // namespace farfield
