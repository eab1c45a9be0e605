// The host's direct sums go sweep by sweep. A sweep is as many of a task's columns as stay in the
// first-level cache, copied side by side without their padding. Tiles of rows then pass over it.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "base/packs.hpp"

namespace farfield {

using detail::tile_rows;

template <class Scalar>
constexpr int sweep_capacity = 32 * line_of<Scalar>;
/// With room for a copy that runs over, which also keeps the rows out of each other's cache sets.
template <class Scalar>
constexpr int sweep_stride = sweep_capacity<Scalar> + line_of<Scalar>;

/// The rows of a multiplication, whose sums and weights fill half of the registers.
constexpr int block_rows = pack_width == 8 ? 2 * tile_rows : tile_rows;

/// Slots of some points. Each piece starts at a multiple of `lanes`.
struct Pieces {
  const Range* first;
  int count;

  const Range* begin() const { return first; }
  const Range* end() const { return first + count; }
};

struct Sweep {
  Pieces pieces;
  int length;
  /// The task's columns before it.
  int position;
};

/// Cuts columns, which start at `position` in their task, into sweeps.
template <class Scalar, class Visit>
void for_each_sweep(Pieces columns, int position, const Visit& visit) {
  constexpr int most_pieces = 64;
  Range pieces[most_pieces];
  Sweep sweep{{pieces, 0}, 0, position};
  for (Range rest : columns) {
    while (rest.size() > 0) {
      const int room = sweep_capacity<Scalar> - sweep.length;
      const int taken = rest.size() <= room ? rest.size() : room / lanes * lanes;
      if (taken > 0) pieces[sweep.pieces.count++] = {rest.begin, rest.begin + taken};
      rest.begin += taken;
      sweep.length += taken;
      if (rest.size() == 0 && sweep.pieces.count < most_pieces) break;
      visit(sweep);
      sweep = {{pieces, 0}, 0, sweep.position + sweep.length};
    }
  }
  if (sweep.length > 0) visit(sweep);
}

/// Some rows against the columns of a sweep from `first` on.
struct Tile {
  int row;
  int height;
  int first;
  /// A multiple of a cache line.
  int width;
  /// In a triangle, the column from `first` on at which the first row meets itself. Else negative.
  int diagonal;
};

/// Rows count from the task's first.
template <class Scalar, class Visit>
void for_each_tile(const detail::Task& task, const Sweep& sweep, const Visit& visit) {
  constexpr int line = line_of<Scalar>;
  const int end = (sweep.length + line - 1) / line * line;
  for (int row = 0; row < task.rows.size(); row += block_rows) {
    const int diagonal = task.triangle ? row - sweep.position : -1;
    if (diagonal >= sweep.length) return;
    const int first = std::max(diagonal, 0) / line * line;
    visit(Tile{row, task.rows.size() - row > tile_rows ? block_rows : tile_rows, first, end - first,
               diagonal - first});
  }
}

template <class Scalar>
alignas(64) inline constexpr Scalar lane_numbers[] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                      8, 9, 10, 11, 12, 13, 14, 15};

/// Clears a tile's values below the diagonal, and halves those on it, which serve both directions.
template <class Scalar>
void keep_triangle(const Tile& tile, Scalar* values, int stride) {
  for (int r = 0; r < tile.height && tile.diagonal >= 0; ++r) {
    Scalar* row = values + r * stride;
    const auto diagonal = static_cast<Scalar>(tile.diagonal + r);
    for (int j = 0; j < line_of<Scalar>; j += width_of<Scalar>) {
      using Real = PackOf<Scalar>;
      const Real place = load_pack(lane_numbers<Scalar> + j);
      const Real value = load_pack(row + j);
      store(row + j, pick(place > Real(diagonal), value,
                          pick(place == Real(diagonal), value * Scalar{0.5}, Real(Scalar{0}))));
    }
  }
}

/// Rows of one length in a thread's own memory, which only ever grows.
template <class Scalar>
class Buffer {
 public:
  /// The values are lost. `stride` is a multiple of a cache line.
  void shape(int rows, int stride) {
    const std::size_t size = static_cast<std::size_t>(rows) * stride + line_of<Scalar>;
    if (storage_.size() < size) storage_.resize(size);
    void* start = storage_.data();
    std::size_t room = size * sizeof(Scalar);
    data_ = static_cast<Scalar*>(std::align(line_of<Scalar> * sizeof(Scalar), 0, start, room));
    stride_ = stride;
  }

  Scalar* operator[](int row) const { return data_ + static_cast<std::ptrdiff_t>(row) * stride_; }
  int stride() const { return stride_; }

 private:
  std::vector<Scalar> storage_;
  Scalar* data_ = nullptr;
  int stride_ = 0;
};

/// Copies `change` of the values in the pieces side by side, and returns where they end. It may
/// write up to `lanes` more.
template <class Scalar, class Change>
Scalar* copy_pieces(Pieces pieces, const double* from, Scalar* to, const Change& change) {
  for (const Range piece : pieces) {
    for (int k = 0; k < piece.size(); k += pack_width) {
      store_narrowed(to + k, change(load<Pack>(from + piece.begin + k)));
    }
    to += piece.size();
  }
  return to;
}

/// The way back for sums. What runs over lands in the padding of the pieces.
template <class Scalar>
void add_pieces(Pieces pieces, const Scalar* from, double factor, double* to) {
  for (const Range piece : pieces) {
    for (int k = 0; k < piece.size(); k += pack_width) {
      double* sums = to + piece.begin + k;
      store(sums, load<Pack>(sums) + factor * load_widened(from + k));
    }
    from += piece.size();
  }
}

/// Sets a cache line of values.
template <class Scalar>
void fill_line(Scalar* to, Scalar value) {
  for (int k = 0; k < line_of<Scalar>; k += width_of<Scalar>) store(to + k, PackOf<Scalar>(value));
}

}  // namespace farfield
