#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "methods/skeleton/dense.hpp"

namespace farfield::skeleton {

/// An interpolative decomposition: the other columns as combinations of some that are kept.
struct Decomposition {
  /// The kept columns, and then the others.
  std::vector<int> order;
  int rank = 0;
  /// For each of the others, its `rank` coefficients.
  std::vector<double> coefficients;
};

/// At about the least rank that leaves squares of at most `allowed`. Nothing, if that is above
/// `most_rank` or the values are not finite. It spoils the samples.
std::optional<Decomposition> decompose(Samples& samples, double allowed, int most_rank,
                                       std::uint64_t seed);

/// The squares that it leaves of other rows of the same columns.
double leftover(const Decomposition& decomposition, const Samples& samples);

}  // namespace farfield::skeleton
