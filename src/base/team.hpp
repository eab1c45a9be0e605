// Small dense algebra by a team: one thread with SIMD packs on the host, many on a device.
#pragma once

#include <cstdint>

#include "base/views.hpp"

namespace farfield {

using TeamPolicy = Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>>;
using Team = TeamPolicy::member_type;

/// Gives each of `count` items a team, with `scratch` doubles: body(team, item, scratch).
template <class Body>
struct TeamLoop {
  static constexpr std::size_t alignment = lanes * sizeof(double);

  Body body;
  std::size_t bytes;

  KOKKOS_FUNCTION void operator()(const Team& team) const {
    char* start = static_cast<char*>(team.team_scratch(1).get_shmem(bytes));
    start += -reinterpret_cast<std::uintptr_t>(start) % alignment;
    body(team, team.league_rank(), reinterpret_cast<double*>(start));
  }
};

template <class Body>
void for_each_team(const char* label, const Space& space, int count, int scratch,
                   const Body& body) {
  if (count == 0) return;
  const std::size_t bytes = scratch * sizeof(double) + TeamLoop<Body>::alignment;
  TeamPolicy policy = runs_on_host ? TeamPolicy(space, count, 1) : TeamPolicy(space, count, 64);
  policy.set_scratch_size(1, Kokkos::PerTeam(bytes + TeamLoop<Body>::alignment));
  Kokkos::parallel_for(label, policy, TeamLoop<Body>{body, bytes});
}

/// body(i) for i below `count`, shared among the team, which then waits for all of it.
template <class Body>
KOKKOS_FORCEINLINE_FUNCTION void team_for(const Team& team, int count, const Body& body) {
  if constexpr (runs_on_host) {
    for (int i = 0; i < count; ++i) body(i);
  } else {
    Kokkos::parallel_for(Kokkos::TeamThreadRange(team, count), body);
    team.team_barrier();
  }
}

/// A matrix with any strides.
struct Strided {
  const double* data;
  int row_stride;
  int column_stride;
};

/// A matrix with contiguous rows.
template <class Value>
struct Rows {
  Value* data;
  int stride;
};

enum class Store { set, add };

template <int TileRows, int TilePacks>
FARFIELD_DETAIL_FLATTEN KOKKOS_FORCEINLINE_FUNCTION void multiply_tile(int rows, int k, Strided a,
                                                                       Rows<const double> b,
                                                                       Rows<double> c, Store mode) {
  Pack sums[TileRows][TilePacks];
  const double* a_rows[TileRows];
  FARFIELD_DETAIL_UNROLL
  for (int r = 0; r < TileRows; ++r) {
    // Rows past the end repeat the first, and are not stored.
    a_rows[r] = a.data + (r < rows ? r : 0) * a.row_stride;
    for (int p = 0; p < TilePacks; ++p) sums[r][p] = Pack(0.0);
  }
  for (int l = 0; l < k; ++l) {
    Pack row[TilePacks];
    for (int p = 0; p < TilePacks; ++p) row[p] = load<Pack>(b.data + l * b.stride + p * pack_width);
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < TileRows; ++r) {
      for (int p = 0; p < TilePacks; ++p) sums[r][p] += a_rows[r][l * a.column_stride] * row[p];
    }
  }
  FARFIELD_DETAIL_UNROLL
  for (int r = 0; r < TileRows; ++r) {
    if (r >= rows) break;
    for (int p = 0; p < TilePacks; ++p) {
      double* to = c.data + r * c.stride + p * pack_width;
      store(to, mode == Store::add ? load<Pack>(to) + sums[r][p] : sums[r][p]);
    }
  }
}

template <int TileRows, int TilePacks>
KOKKOS_FORCEINLINE_FUNCTION void multiply_tiles(const Team& team, int m, int n, int k, Strided a,
                                                Rows<const double> b, Rows<double> c, Store mode) {
  constexpr int tile_columns = TilePacks * pack_width;
  for (int i = 0; i < m; i += TileRows) {
    team_for(team, n / tile_columns, [&](int tile) {
      const int j = tile * tile_columns;
      multiply_tile<TileRows, TilePacks>(
          m - i, k, {a.data + i * a.row_stride, a.row_stride, a.column_stride},
          {b.data + j, b.stride}, {c.data + i * c.stride + j, c.stride}, mode);
    });
  }
}

/// C = A B or C += A B, where C is m × n, A is m × k, and n is a multiple of `lanes`. These
/// products are too small for a call to BLAS to pay.
KOKKOS_INLINE_FUNCTION void multiply(const Team& team, int m, int n, int k, Strided a,
                                     Rows<const double> b, Rows<double> c, Store mode) {
  if constexpr (!runs_on_host) {
    team_for(team, m * n, [&](int entry) {
      const int i = entry / n;
      const int j = entry % n;
      multiply_tile<1, 1>(1, k, {a.data + i * a.row_stride, 0, a.column_stride},
                          {b.data + j, b.stride}, {c.data + i * c.stride + j, 0}, mode);
    });
  } else if (n % (2 * pack_width) == 0) {
    multiply_tiles<4, 2>(team, m, n, k, a, b, c, mode);
  } else {
    multiply_tiles<8, 1>(team, m, n, k, a, b, c, mode);
  }
}

}  // namespace farfield
