// Random fields on a regular grid by circulant embedding (Wood and Chan, 1994; Dietrich and Newsam,
// 1997). The covariance is a part of a circulant matrix on a larger torus. If that has no negative
// eigenvalues, then its square root is a convolution too.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "farfield/detail/array.hpp"

namespace farfield {

class Problem;

namespace lattice {

struct Embedding {
  /// Gives this rank's points one field, from a stream of the seed's. Collective.
  std::function<void(std::uint64_t seed, std::uint64_t stream, const detail::Output& field)> draw;
  /// What setting the negative eigenvalues to zero changes: the larger of the relative errors of a
  /// variance and of the covariance in the Frobenius norm.
  double error;
};

/// On the smallest torus that keeps the `accuracy`, or else on the largest that is tried. Nothing,
/// unless the problem has one point set on a regular grid, and a symmetric kernel of the
/// difference. `frobenius_norm` is that of the matrix, or 0 if it is not known. If the grid
/// `may_be_sparse`, it may have far more nodes than there are points. Collective.
std::optional<Embedding> embed(const Problem& problem, double accuracy, double frobenius_norm,
                               bool may_be_sparse);

}  // namespace lattice
}  // namespace farfield
