// A matrix product that squares the table on its way through the cache, where BLAS would need a
// copy of the squares and then pack that again.
#include <algorithm>
#include <cmath>

#include "base/packs.hpp"
#include "base/supervisor.hpp"
#include "distances/table.hpp"

#ifdef FARFIELD_DETAIL_SIMD
#define FARFIELD_UNROLL_ROWS _Pragma("GCC unroll 12")
#else
#define FARFIELD_UNROLL_ROWS
#endif

namespace farfield::distances {
namespace {

/// A tile of sums is this many rows by `widest` packs, in three quarters of the registers.
constexpr int tile_rows = sizeof(Pack) == 64 ? 12 : 6;
constexpr int widest = 2;
/// The columns of the table at a time. Floats are summed no further than that. It is no power of
/// two, so that a tile's rows use different sets of the cache.
constexpr int depth = 272;
/// The rows that share a part of the block while it is in the second-level cache.
constexpr int band = 96;
constexpr int fewest_for_floats = 8192;

/// Some columns of the block, row after row, with zeros up to a whole number of packs.
template <class Scalar>
struct Panel {
  int first;
  int width;
  int packs;
  Kokkos::View<Scalar*, Kokkos::HostSpace> values;
  /// Each column is divided by its largest entry, to fit the range of floats.
  std::vector<double> scales;
};

template <class Scalar>
Panel<Scalar> make_panel(PointList block, int first) {
  const int width = std::min(widest * width_of<Scalar>, block.step - first);
  const int packs = (width + width_of<Scalar> - 1) / width_of<Scalar>;
  const std::size_t step = packs * width_of<Scalar>;
  Panel<Scalar> panel{first, width, packs,
                      decltype(panel.values)("farfield::distances::panel", block.count * step),
                      std::vector<double>(width, 1e-300)};
  for (int k = 0; k < block.count; ++k) {
    for (int c = 0; c < width; ++c)
      panel.scales[c] = std::max(panel.scales[c], std::abs(block[k][first + c]));
  }
  for (int k = 0; k < block.count; ++k) {
    for (int c = 0; c < width; ++c)
      panel.values[k * step + c] = static_cast<Scalar>(block[k][first + c] / panel.scales[c]);
  }
  return panel;
}

/// The rows of the table that the next tile squares, to fetch while this one is summed.
struct Ahead {
  const char* start;
  std::ptrdiff_t row_bytes;
  int entry_bytes;
};

template <class Scalar, int Packs>
FARFIELD_DETAIL_FLATTEN void sum_tile(const Scalar (&squares)[tile_rows][depth], int count,
                                      const Scalar* panel, const Ahead& ahead,
                                      Scalar (&result)[tile_rows][widest * width_of<Scalar>]) {
  constexpr int width = width_of<Scalar>;
  PackOf<Scalar> sums[tile_rows][Packs];
  FARFIELD_UNROLL_ROWS
  for (int r = 0; r < tile_rows; ++r) {
    FARFIELD_DETAIL_UNROLL
    for (int p = 0; p < Packs; ++p) sums[r][p] = PackOf<Scalar>(0);
  }
  const Ahead next = ahead;
  for (int k = 0; k < count; ++k, panel += Packs * width) {
    if (k % 8 == 0) {
      FARFIELD_UNROLL_ROWS
      for (int r = 0; r < tile_rows; ++r)
        __builtin_prefetch(next.start + r * next.row_bytes + k * next.entry_bytes, 0, 2);
    }
    PackOf<Scalar> entries[Packs];
    FARFIELD_DETAIL_UNROLL
    for (int p = 0; p < Packs; ++p) entries[p] = load_pack(panel + p * width);
    FARFIELD_UNROLL_ROWS
    for (int r = 0; r < tile_rows; ++r) {
      const PackOf<Scalar> square(squares[r][k]);
      FARFIELD_DETAIL_UNROLL
      for (int p = 0; p < Packs; ++p) sums[r][p] += square * entries[p];
    }
  }
  FARFIELD_UNROLL_ROWS
  for (int r = 0; r < tile_rows; ++r) {
    FARFIELD_DETAIL_UNROLL
    for (int p = 0; p < Packs; ++p) store(result[r] + p * width, sums[r][p]);
  }
}

template <class Scalar>
void multiply_band(const Rows& rows, int first_row, Scalar scale,
                   const std::vector<Panel<Scalar>>& panels, int step, double* sums) {
  alignas(64) Scalar squares[tile_rows][depth] = {};
  alignas(64) Scalar tile[tile_rows][widest * width_of<Scalar>];
  const int last_row = std::min(rows.count, first_row + band);
  for (int start = 0; start < rows.columns; start += depth) {
    const int count = std::min(depth, rows.columns - start);
    for (int row = first_row; row < last_row; row += tile_rows) {
      const int height = std::min(tile_rows, last_row - row);
      for (int r = 0; r < height; ++r) {
        rows.with_row(row + r, [&](const auto* entries) {
          for (int k = 0; k < count; ++k) {
            const Scalar entry = static_cast<Scalar>(entries[start + k]) * scale;
            squares[r][k] = entry * entry;
          }
        });
      }
      const bool wraps = row + tile_rows >= last_row;
      const Ahead ahead = rows.with_row(wraps ? first_row : row + tile_rows, [&](const auto* next) {
        constexpr int size = sizeof *next;
        return Ahead{reinterpret_cast<const char*>(next + start + (wraps ? count : 0)),
                     std::ptrdiff_t{size} * rows.columns, size};
      });
      for (const Panel<Scalar>& panel : panels) {
        const std::size_t offset = std::size_t(start) * panel.packs * width_of<Scalar>;
        (panel.packs == 1
             ? sum_tile<Scalar, 1>
             : sum_tile<Scalar, widest>)(squares, count, panel.values.data() + offset, ahead, tile);
        for (int r = 0; r < height; ++r) {
          double* own = sums + std::int64_t{row + r} * step + panel.first;
          for (int c = 0; c < panel.width; ++c) own[c] += tile[r][c];
        }
      }
    }
  }
}

template <class Scalar>
void multiply_in(const Rows& rows, double largest, PointList block, double* sums) {
  std::vector<Panel<Scalar>> panels;
  for (int first = 0; first < block.step; first += panels.back().width)
    panels.push_back(make_panel<Scalar>(block, first));
  const double scale =
      std::exp2(-std::ilogb(std::max(largest, sizeof(Scalar) == 4 ? 1e-37 : 1e-60)));
  host_for("farfield::distances::product", (rows.count + band - 1) / band, [&](int item) {
    multiply_band(rows, item * band, static_cast<Scalar>(scale), panels, block.step, sums);
    for (int row = item * band; row < std::min(rows.count, (item + 1) * band); ++row) {
      for (const Panel<Scalar>& panel : panels) {
        double* own = sums + std::int64_t{row} * block.step + panel.first;
        for (int c = 0; c < panel.width; ++c) own[c] *= panel.scales[c] / (scale * scale);
      }
    }
  });
}

bool sums_in_floats(const Rows& rows) {
  return rows.storage != Storage::float64 && rows.columns >= fewest_for_floats;
}

}  // namespace

bool rounds_to_floats(const Rows& rows) {
  return rows.storage == Storage::float32 || sums_in_floats(rows);
}

void multiply_squares(const Rows& rows, double largest, PointList block, double* sums) {
  allow_interruption();
  (sums_in_floats(rows) ? multiply_in<float> : multiply_in<double>)(rows, largest, block, sums);
}

}  // namespace farfield::distances
