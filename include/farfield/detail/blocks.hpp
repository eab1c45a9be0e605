// The direct sums and the sampling of a tensor kernel's functor. A block stays in registers, where
// it serves both directions.
#pragma once

#include "farfield/detail/adapters.hpp"

namespace farfield::detail {

/// The tasks' rows and columns have a column of weights and of sums for each component.
struct BlockSums {
  PairSums job;
  /// If not 0, the columns also take from the rows, by K(y, x) = mirror K(x, y)ᵀ.
  double mirror = 0;
  /// Whether the sums are those of the transposed matrix.
  bool transposed = false;
};

/// What is compiled for each tensor kernel.
class BlockEvaluator {
 public:
  virtual ~BlockEvaluator() = default;
  /// The sums of a device. False, with nothing done, if the host is to form them task by task.
  virtual bool add_sums(const Space& space, const BlockSums& sums) const = 0;
  /// On the calling thread, from the host's memory.
  virtual void add_task(const BlockSums& sums, const Task& task) const = 0;
  /// The scalar kernel that sums the block's entries, row after row, times the coefficients.
  virtual std::shared_ptr<const Evaluator> combination(
      const std::vector<double>& coefficients) const = 0;
};

/// `operations` are those of one block.
BoundKernel bind_tensor(std::shared_ptr<const BlockEvaluator> blocks, BlockShape shape,
                        const KernelTraits& traits, double operations);

template <class Functor, int Rows, int Columns>
struct Blocks {
  Functor functor;
  bool singular;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION void fill(const Point<Real>& x, const Point<Real>& y,
                                        Real (&block)[Rows][Columns]) const {
    for (auto& row : block) {
      for (Real& entry : row) entry = Real(0.0);
    }
    functor(x, y, block);
  }

  /// With the rule for coincident points.
  template <class Real>
  KOKKOS_FUNCTION __attribute__((noinline)) void fill_mended(const Point<Real>& x,
                                                             const Point<Real>& y,
                                                             Real (&block)[Rows][Columns]) const {
    fill(x, y, block);
    Real apart(0.0);
    for (int d = 0; d < x.size(); ++d) apart += abs(x[d] - y[d]);
    for (auto& row : block) {
      for (Real& entry : row)
        entry = select(apart > Real(0.0), entry, without_singularity(entry, singular));
    }
  }
};

template <class Functor, int Rows, int Columns>
struct Combination {
  Blocks<Functor, Rows, Columns> blocks;
  Kokkos::Array<double, Rows * Columns> coefficients;
  bool exchanged;

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Point<Real>& x, const Point<Real>& y) const {
    Real block[Rows][Columns];
    blocks.fill_mended(exchanged ? y : x, exchanged ? x : y, block);
    Real sum(0.0);
    for (int k = 0; k < Rows * Columns; ++k)
      sum += coefficients[k] * block[k / Columns][k % Columns];
    return sum;
  }

  Combination transposed() const { return {blocks, coefficients, !exchanged}; }
};

/// The sums of one row of a task.
template <class Real, class Functor, int Rows, int Columns, bool Transposed>
class BlockRow {
 public:
  KOKKOS_FORCEINLINE_FUNCTION BlockRow(const Blocks<Functor, Rows, Columns>& blocks,
                                       const PairSums& job, int row)
      : blocks_(blocks), rows_(job.rows), columns_(job.columns), row_(row) {
    for (Real& sum : sums_) sum = Real(0.0);
  }

  template <bool Mutual>
  KOKKOS_FORCEINLINE_FUNCTION void add(Range range, double mirror = 0) {
    const Point<Real> x(rows_.points, row_, true);
    double own[outputs] = {};
    for (int a = 0; a < outputs && Mutual; ++a)
      own[a] = mirror * rows_.weights[a * rows_.points.stride + row_];
    for (int j = range.begin; j < range.end; j += width<Real>) {
      const Point<Real> y(columns_.points, j, false);
      Real block[Rows][Columns];
      blocks_.fill(Transposed ? y : x, Transposed ? x : y, block);
      if (add_block<Mutual>(block, j, own, true)) continue;
      Real mended[Rows][Columns];
      blocks_.fill_mended(Point<Real>(Transposed ? y : x), Point<Real>(Transposed ? x : y), mended);
      add_block<Mutual>(mended, j, own, false);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void finish() const {
    for (int a = 0; a < outputs; ++a)
      rows_.sums[a * rows_.points.stride + row_] += lane_sum(sums_[a]);
  }

 private:
  static constexpr int outputs = Rows + (Transposed ? Columns - Rows : 0);
  static constexpr int inputs = Rows + Columns - outputs;

  /// False, with nothing added, if the sums must be finite and would not be.
  template <bool Mutual>
  KOKKOS_FORCEINLINE_FUNCTION bool add_block(const Real (&block)[Rows][Columns], int j,
                                             const double* own, bool finite_only) {
    const std::ptrdiff_t stride = columns_.points.stride;
    Real next[outputs];
    for (int a = 0; a < outputs; ++a) next[a] = sums_[a];
    for (int b = 0; b < inputs; ++b) {
      const Real weight = load<Real>(columns_.weights + b * stride + j);
      for (int a = 0; a < outputs; ++a)
        next[a] += block[Transposed ? b : a][Transposed ? a : b] * weight;
    }
    Real all = next[0];
    for (int a = 1; a < outputs; ++a) all += next[a];
    if (finite_only && !all_lanes(abs(all) <= Real(DBL_MAX))) return false;
    for (int a = 0; a < outputs; ++a) sums_[a] = next[a];
    if constexpr (Mutual) {
      for (int b = 0; b < inputs; ++b) {
        Real back = load<Real>(columns_.sums + b * stride + j);
        for (int a = 0; a < outputs; ++a) back += block[a][b] * own[a];
        store(columns_.sums + b * stride + j, back);
      }
    }
    return true;
  }

  const Blocks<Functor, Rows, Columns>& blocks_;
  const Operand rows_;
  const Operand columns_;
  int row_;
  Real sums_[outputs];
};

template <class Real, class Functor, int Rows, int Columns, bool Transposed>
struct BlockTasks {
  using Policy = Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>>;

  const Blocks<Functor, Rows, Columns> blocks;
  BlockSums sums;

  FARFIELD_DETAIL_FLATTEN KOKKOS_FUNCTION void add_row(const Task& task, int row) const {
    BlockRow<Real, Functor, Rows, Columns, Transposed> sum(blocks, sums.job, row);
    for (int k = task.columns.begin; k < task.columns.end; ++k) {
      Range range = sums.job.ranges[k];
      if constexpr (mutual_sums && Rows == Columns && !Transposed) {
        if (sums.mirror != 0) {  // a cell with itself is summed one way, and whole
          const int first = task.triangle && k == task.columns.begin ? padded(task.rows.end) : 0;
          sum.template add<true>({first > range.begin ? first : range.begin, range.end},
                                 sums.mirror);
          range.end = first;
        }
      }
      sum.template add<false>(range);
    }
    sum.finish();
  }

  /// A team takes a task, and each of its threads a row.
  KOKKOS_FUNCTION void operator()(const Policy::member_type& team) const {
    const Task task = sums.job.tasks[team.league_rank()];
    Kokkos::parallel_for(Kokkos::TeamThreadRange(team, task.rows.begin, task.rows.end),
                         [&](int row) { add_row(task, row); });
  }

  void run(const Space& space) const {
    Kokkos::parallel_for("farfield::near::block_sums",
                         Policy(space, sums.job.task_count, Kokkos::AUTO).set_chunk_size(1), *this);
  }

  void run(const Task& task) const {
    for (int row = task.rows.begin; row < task.rows.end; ++row) add_row(task, row);
  }
};

/// `Real` is a parameter so that instantiations for different instruction sets stay apart.
template <class Real, class Functor, int Rows, int Columns>
class FunctorBlockEvaluator : public BlockEvaluator {
 public:
  FunctorBlockEvaluator(const Functor& functor, bool singular) : blocks_{functor, singular} {}

  bool add_sums([[maybe_unused]] const Space& space,
                [[maybe_unused]] const BlockSums& sums) const override {
    if constexpr (width<Real> == 1) run(sums, space);
    return width<Real> == 1;
  }

  void add_task([[maybe_unused]] const BlockSums& sums,
                [[maybe_unused]] const Task& task) const override {
    if constexpr (width<Real> != 1) run(sums, task);
  }

  std::shared_ptr<const Evaluator> combination(
      const std::vector<double>& coefficients) const override {
    Combination<Functor, Rows, Columns> scalar{blocks_, {}, false};
    for (int k = 0; k < Rows * Columns; ++k) scalar.coefficients[k] = coefficients[k];
    return make_evaluator<Real>(scalar);
  }

 private:
  template <class Work>
  void run(const BlockSums& sums, const Work& work) const {
    sums.transposed ? BlockTasks<Real, Functor, Rows, Columns, true>{blocks_, sums}.run(work)
                    : BlockTasks<Real, Functor, Rows, Columns, false>{blocks_, sums}.run(work);
  }

  Blocks<Functor, Rows, Columns> blocks_;
};

template <class Real, int Rows, int Columns, class Functor>
BoundKernel bind_blocks(const Functor& functor, const KernelTraits& traits,
                        double operations = 30 + 3 * Rows * Columns) {
  return bind_tensor(std::make_shared<FunctorBlockEvaluator<Real, Functor, Rows, Columns>>(
                         functor, traits.singular),
                     {Rows, Columns}, traits, operations);
}

}  // namespace farfield::detail
