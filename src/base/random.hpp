// Counter-based random numbers: a draw depends on its seed, stream and index, never on the thread.
#pragma once

#include <cstdint>

namespace farfield {

/// Uniform on (0, 1].
double random_uniform(std::uint64_t seed, std::uint64_t stream, std::uint64_t index);

/// Fills `values` with the draws of 1 or -1 from the index `first` on.
void fill_signs(std::uint64_t seed, std::uint64_t stream, std::int64_t first, double* values,
                int count);

/// Fills `values` with the standard normal draws from the index `first` on.
void fill_normal(std::uint64_t seed, std::uint64_t stream, std::int64_t first, double* values,
                 int count);

}  // namespace farfield
