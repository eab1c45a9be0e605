// The direct sums (particle to particle, P2P) and the sampling of a functor k(x, y).
#pragma once

#include "farfield/detail/evaluator.hpp"
#include "farfield/math.hpp"

namespace farfield::detail {

/// Columns visited before the rows start over, so that they stay in the second-level cache.
constexpr int columns_per_sweep = 4096;

/// Rows held in registers. Each load of a column's coordinates, weight and sum serves them all.
template <class Real>
constexpr int tile_rows = width<Real> == 1 ? 1 : 4;

template <class Real, bool Mutual, class Functor>
FARFIELD_DETAIL_FLATTEN KOKKOS_INLINE_FUNCTION void add_tile(const Functor& kernel,
                                                             const PairSums& job, int row,
                                                             Range sweep) {
  constexpr int rows = tile_rows<Real>;
  const Operand targets = job.rows;
  const Operand sources = job.columns;
  Real sums[rows];
  Real mirrored[rows];
  for (int r = 0; r < rows; ++r) {
    sums[r] = Real(0.0);
    mirrored[r] = Real(Mutual ? job.mirror * targets.weights[row + r] : 0.0);
  }
  for (int k = sweep.begin; k < sweep.end; ++k) {
    const Range range = job.ranges[k];
    for (int j = range.begin; j < range.end; j += width<Real>) {
      const Point<Real> y(sources.points, j, false);
      const Real weight = load<Real>(sources.weights + j);
      Real back = Mutual ? load<Real>(sources.sums + j) : Real(0.0);
      FARFIELD_DETAIL_UNROLL
      for (int r = 0; r < rows; ++r) {
        const Real value = kernel(Point<Real>(targets.points, row + r, true), y);
        sums[r] += value * weight;
        if (Mutual) back += value * mirrored[r];
      }
      if (Mutual) store(sources.sums + j, back);
    }
  }
  for (int r = 0; r < rows; ++r) targets.sums[row + r] += lane_sum(sums[r]);
}

/// A team takes a task, and its threads the tiles. Mutual sums need teams of one thread.
template <class Real, bool Mutual, class Functor>
struct SumTasks {
  using Policy = Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>>;

  Functor kernel;
  PairSums job;

  KOKKOS_FUNCTION void operator()(const Policy::member_type& team) const {
    const Task task = job.tasks[team.league_rank()];
    const int tiles = (task.rows.size() + tile_rows<Real> - 1) / tile_rows<Real>;
    for (Range sweep{task.columns.begin, task.columns.begin}; sweep.end < task.columns.end;) {
      sweep.begin = sweep.end;
      for (int count = 0; sweep.end < task.columns.end && count < columns_per_sweep; ++sweep.end) {
        count += job.ranges[sweep.end].size();
      }
      Kokkos::parallel_for(Kokkos::TeamThreadRange(team, tiles), [&](int tile) {
        add_tile<Real, Mutual>(kernel, job, task.rows.begin + tile * tile_rows<Real>, sweep);
      });
    }
  }

  void run(const Space& space) const {
    Policy policy =
        Mutual ? Policy(space, job.task_count, 1) : Policy(space, job.task_count, Kokkos::AUTO);
    Kokkos::parallel_for("farfield::near::sums", policy.set_chunk_size(1), *this);
  }
};

/// `Functor` may be a reference, on the host.
template <class Real, class Functor>
struct FillBlock {
  static constexpr int run_length = width<Real> == 1 ? 1 : 256;

  Functor kernel;
  Block block;

  KOKKOS_FUNCTION int runs() const { return (padded(block.column_count) - 1) / run_length + 1; }

  FARFIELD_DETAIL_FLATTEN KOKKOS_FUNCTION void fill(int row, int begin, int end) const {
    const Block at = block;
    const Point<Real> x(at.rows, row, true);
    for (int j = begin; j < end; j += width<Real>) {
      const Real value = kernel(x, Point<Real>(at.columns, j, false));
      store(at.values + row * at.stride + j, value);
    }
  }

  KOKKOS_FUNCTION void operator()(int item) const {
    const int begin = item % runs() * run_length;
    const int last = padded(block.column_count);
    fill(item / runs(), begin, begin + run_length < last ? begin + run_length : last);
  }

  void run(const Space& space) const {
    Kokkos::parallel_for("farfield::near::fill",
                         Kokkos::RangePolicy<Space>(space, 0, block.row_count * runs()), *this);
  }
};

/// Whether the direct sums use each kernel value in both directions. A device does better with one
/// thread a row.
#ifdef FARFIELD_DETAIL_SIMD
constexpr bool mutual_sums = true;
#else
constexpr bool mutual_sums = false;
#endif

/// `Real` is a parameter so that instantiations for different instruction sets stay apart.
template <class Real, class Functor>
class FunctorEvaluator : public Evaluator {
 public:
  explicit FunctorEvaluator(Functor kernel) : kernel_(std::move(kernel)) {}

  void add_sums(const Space& space, const PairSums& sums) const override {
    if (sums.mirror == 0) {
      SumTasks<Real, false, Functor>{kernel_, sums}.run(space);
    } else {
      SumTasks<Real, mutual_sums, Functor>{kernel_, sums}.run(space);
    }
  }

  void fill(const Space& space, const Block& block) const override {
    FillBlock<Real, Functor>{kernel_, block}.run(space);
  }

  void fill_here(const Block& block) const override {
    const FillBlock<Real, const Functor&> filler{kernel_, block};
    for (int row = 0; row < block.row_count; ++row) filler.fill(row, 0, padded(block.column_count));
  }

  std::shared_ptr<const Evaluator> transposed() const override {
    return std::make_shared<FunctorEvaluator<Real, decltype(kernel_.transposed())>>(
        kernel_.transposed());
  }

 private:
  Functor kernel_;
};

template <class Real, class Functor>
std::shared_ptr<const Evaluator> make_evaluator(Functor kernel) {
  return std::make_shared<FunctorEvaluator<Real, Functor>>(std::move(kernel));
}

}  // namespace farfield::detail
