#include "near/tiled_sums.hpp"

#include <numeric>

#include "base/subnormals.hpp"
#include "near/block_sums.hpp"
#include "near/tile_values.hpp"

namespace farfield {
namespace {

using detail::Accuracy;
using detail::Operand;
using detail::Task;

/// The weights and sums of a sweep and of its rows, with a row for each right-hand side.
template <class Scalar>
struct Sides {
  Buffer<Scalar> weights;
  Buffer<Scalar> sums;
  Buffer<Scalar> row_weights;
  Buffer<Scalar> row_sums;
};

template <class Scalar, class Value>
FARFIELD_DETAIL_FLATTEN PackOf<Scalar> load_as(const Value* values) {
  if constexpr (std::is_same_v<Scalar, Value>) {
    return load_pack(values);
  } else {
    return load_widened(values);
  }
}

template <int Height, bool Mutual, class Scalar, class Value>
FARFIELD_DETAIL_FLATTEN void multiply_tile(const Tile& tile, TileValues<Value> values,
                                           const Sides<Scalar>& sides, int count) {
  using Real = PackOf<Scalar>;
  const int width = tile.width;
  for (int c = 0; c < count; ++c) {
    const Scalar* weights = sides.weights[c] + tile.first;
    Scalar* back = sides.sums[c] + tile.first;
    Real sums[Height];
    Real mirrored[Height];
    FARFIELD_DETAIL_UNROLL
    for (int r = 0; r < Height; ++r) {
      sums[r] = Real(Scalar{0});
      mirrored[r] = Real(Mutual ? sides.row_weights[c][tile.row + r] : Scalar{0});
    }
    for (int j = 0; j < width; j += width_of<Scalar>) {
      const Real weight = load_pack(weights + j);
      // Two chains, since one would wait on itself.
      Real others[] = {Mutual ? load_pack(back + j) : Real(Scalar{0}), Real(Scalar{0})};
      FARFIELD_DETAIL_UNROLL
      for (int r = 0; r < Height; ++r) {
        const Real value = in_register(load_as<Scalar>(values.data + r * values.stride + j));
        sums[r] += value * weight;
        if (Mutual)
          others[r % 2] = r == 1 ? value * mirrored[r] : others[r % 2] + value * mirrored[r];
      }
      if (Mutual) store(back + j, others[0] + others[1]);
    }
    store_totals(sums, sides.row_sums[c] + tile.row);
  }
}

template <class Scalar>
bool all_finite(const Buffer<Scalar>& values, int rows, int length) {
  PackOf<Scalar> zeros(Scalar{0});
  for (int c = 0; c < rows; ++c) {
    for (int k = 0; k < length; k += width_of<Scalar>)
      zeros += Scalar{0} * load_pack(values[c] + k);
  }
  Scalar by_lane[width_of<Scalar>];
  store(by_lane, zeros);
  return std::accumulate(by_lane, by_lane + width_of<Scalar>, Scalar{0}) == 0;
}

/// A thread's work space.
struct Desk {
  DoubleValues doubles;
  SingleValues singles;
  Sides<double> double_sides;
  Sides<float> single_sides;
};

Desk& own_desk() {
  thread_local Desk desk;
  return desk;
}

Pieces columns_of(const PairList& list, const Task& task) {
  return {list.ranges.data() + task.columns.begin, task.columns.size()};
}

/// The sums of one task.
class TaskSums {
 public:
  TaskSums(const Summation& how, const PairList& list, const Operand& rows, const Operand& columns,
           int index)
      : how_(how),
        list_(list),
        rows_(rows),
        columns_(columns),
        task_(list.tasks.data()[index]),
        source_{how.kernel, how.accuracy, rows.points, columns.points} {}

  void add_stored(const double* values) const {
    for_each_sweep<double>(columns_of(list_, task_), 0, [&](const Sweep& sweep) {
      add<double>(sweep, desk_.double_sides, [&](const Tile& tile) {
        return TileValues<double>{std::exchange(values, values + tile.height * tile.width),
                                  tile.width};
      });
    });
  }

  void add_in_doubles(Pieces columns, int position) const {
    desk_.doubles.start(source_, task_);
    for_each_sweep<double>(columns, position, [&](const Sweep& sweep) {
      desk_.doubles.load(sweep);
      add<double>(sweep, desk_.double_sides,
                  [&](const Tile& tile) { return desk_.doubles.of(tile); });
    });
  }

  /// The values are floats, and the weights and sums are those of `sides`.
  template <class Scalar>
  void add_in_floats(Sides<Scalar>& sides) const {
    if (!desk_.singles.start(source_, task_)) return add_in_doubles(columns_of(list_, task_), 0);
    for_each_sweep<float>(columns_of(list_, task_), 0, [&](const Sweep& sweep) {
      desk_.singles.load(sweep);
      if (!add<float>(sweep, sides, [&](const Tile& tile) { return desk_.singles.of(tile); }))
        add_in_doubles(sweep.pieces, sweep.position);
    });
  }

 private:
  /// False, with nothing added, if the values or the sums leave the range of floats.
  template <class Value, class Scalar, class ValuesOf>
  bool add(const Sweep& sweep, Sides<Scalar>& sides, const ValuesOf& values_of) const {
    constexpr bool single = std::is_same_v<Scalar, float>;
    const bool mutual = list_.mirror != 0;
    const int count = how_.columns;
    load_sides<Value>(sweep, sides);
    const auto multiply = [&](bool whole) {
      if (mutual)
        return whole ? multiply_tile<block_rows, true, Scalar, Value>
                     : multiply_tile<tile_rows, true, Scalar, Value>;
      return whole ? multiply_tile<block_rows, false, Scalar, Value>
                   : multiply_tile<tile_rows, false, Scalar, Value>;
    };
    for_each_tile<Value>(task_, sweep, [&](const Tile& tile) {
      multiply(tile.height == block_rows)(tile, values_of(tile), sides, count);
    });
    if constexpr (std::is_same_v<Value, float>) {
      if (!all_finite(sides.row_sums, count, task_.rows.size())) return false;
      if (mutual && !all_finite(sides.sums, count, sweep.length)) return false;
    }
    for (int c = 0; c < count; ++c) {
      const double factor = single ? 1 / how_.scales[c] : 1;
      add_pieces({&task_.rows, 1}, sides.row_sums[c], factor, rows_.sums + c * rows_.points.stride);
      if (mutual)
        add_pieces(sweep.pieces, sides.sums[c], factor, columns_.sums + c * columns_.points.stride);
    }
    return true;
  }

  template <class Value, class Scalar>
  void load_sides(const Sweep& sweep, Sides<Scalar>& sides) const {
    constexpr int line = line_of<Scalar>;
    const int row_stride = (task_.rows.size() / line_of<Value> + 2) * line_of<Value>;
    for (Buffer<Scalar>* buffer : {&sides.weights, &sides.sums})
      buffer->shape(how_.columns, sweep_stride<Value>);
    for (Buffer<Scalar>* buffer : {&sides.row_weights, &sides.row_sums})
      buffer->shape(how_.columns, row_stride);
    // Tiles reach up to a line of values past the end.
    const auto copy = [](Pieces pieces, const double* from, double factor, Scalar* to) {
      Scalar* end = copy_pieces(pieces, from, to, [factor](const Pack& w) { return factor * w; });
      for (int k = 0; k < line_of<Value>; k += line) fill_line(end + k, Scalar{0});
    };
    for (int c = 0; c < how_.columns; ++c) {
      const double scale = std::is_same_v<Scalar, float> ? how_.scales[c] : 1;
      copy(sweep.pieces, columns_.weights + c * columns_.points.stride, scale, sides.weights[c]);
      for (int k = 0; k < row_stride; k += line) fill_line(sides.row_sums[c] + k, Scalar{0});
      if (list_.mirror == 0) continue;
      copy({&task_.rows, 1}, rows_.weights + c * rows_.points.stride, scale * list_.mirror,
           sides.row_weights[c]);
      for (int k = 0; k < sweep.length + line_of<Value>; k += line)
        fill_line(sides.sums[c] + k, Scalar{0});
    }
  }

  const Summation& how_;
  const PairList& list_;
  const Operand& rows_;
  const Operand& columns_;
  Task task_;
  ValueSource source_;
  Desk& desk_ = own_desk();
};

}  // namespace

void add_direct_sums(const Space& space, const Summation& how, const PairList& list, Range round,
                     const Operand& rows, const Operand& columns) {
  if (const detail::TensorEvaluator* tensor = how.kernel.tensor())
    return add_block_sums(space, *tensor, list, round, rows, columns);
  const bool plain = list.mirror == 0 && how.columns == 1 && list.stored_at.empty();
  if (plain && how.kernel.add_sums(space, list.job(round, rows, columns))) return;
  const bool has_floats = how.kernel.in_single() != nullptr;
  const bool single = has_floats && how.accuracy == Accuracy::single &&
                      std::count(how.scales.begin(), how.scales.begin() + how.columns, 0.0) == 0;
  const bool mixed = has_floats && how.accuracy == Accuracy::mixed && list.is_near;
  guarded_for("farfield::near::tiled_sums", round.size(), [&](int item) {
    const WithoutSubnormals mode(single || mixed);
    const Range batch = list.batches[round.begin + item];
    for (int index = batch.begin; index < batch.end; ++index) {
      const TaskSums sums(how, list, rows, columns, index);
      if (!list.stored_at.empty() && list.stored_at[index] >= 0) {
        sums.add_stored(list.stored.data() + list.stored_at[index]);
      } else if (single) {
        sums.add_in_floats(own_desk().single_sides);
      } else if (mixed) {
        sums.add_in_floats(own_desk().double_sides);
      } else {
        sums.add_in_doubles(columns_of(list, list.tasks.data()[index]), 0);
      }
    }
  });
}

std::int64_t store_values(const Summation& how, PairList& list, const detail::Points& rows,
                          const detail::Points& columns, std::int64_t bytes) {
  const auto room = bytes / std::int64_t{sizeof(double)};
  std::vector<std::int64_t> starts(list.tasks.size(), -1);
  std::int64_t total = 0;
  for (std::size_t k = 0; k < starts.size(); ++k) {
    const Task& task = list.tasks.data()[k];
    std::int64_t size = 0;
    for_each_sweep<double>(columns_of(list, task), 0, [&](const Sweep& sweep) {
      for_each_tile<double>(task, sweep,
                            [&](const Tile& tile) { size += tile.height * tile.width; });
    });
    if (total + size <= room) starts[k] = std::exchange(total, total + size);
  }
  if (total == 0) return 0;
  list.stored = uninitialized<double>("farfield::near::stored", total);
  const ValueSource source{how.kernel, how.accuracy, rows, columns};
  guarded_for("farfield::near::store", count_of(starts), [&](int k) {
    if (starts[k] < 0) return;
    const Task& task = list.tasks.data()[k];
    DoubleValues& values = own_desk().doubles;
    double* next = list.stored.data() + starts[k];
    values.start(source, task);
    for_each_sweep<double>(columns_of(list, task), 0, [&](const Sweep& sweep) {
      values.load(sweep);
      for_each_tile<double>(task, sweep, [&](const Tile& tile) {
        const TileValues<double> fresh = values.of(tile);
        for (int r = 0; r < tile.height; ++r)
          next = std::copy_n(fresh.data + r * fresh.stride, tile.width, next);
      });
    });
  });
  list.stored_at = std::move(starts);
  return total * std::int64_t{sizeof(double)};
}

}  // namespace farfield
