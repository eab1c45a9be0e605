// The direct sums (particle to particle, P2P) and the sampling of a functor k(x, y).
#pragma once

#include "farfield/detail/evaluator.hpp"
#include "farfield/math.hpp"

namespace farfield::detail {

/// A team takes a task, and each of its threads a row.
template <class Functor>
struct SumTasks {
  using Policy = Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>>;

  Functor kernel;
  PairSums job;

  KOKKOS_FUNCTION void operator()(const Policy::member_type& team) const {
    const Task task = job.tasks[team.league_rank()];
    Kokkos::parallel_for(
        Kokkos::TeamThreadRange(team, task.rows.begin, task.rows.end), [&](int row) {
          const Point<double> x(job.rows.points, row, true);
          double sum = 0;
          for (int k = task.columns.begin; k < task.columns.end; ++k) {
            for (int j = job.ranges[k].begin; j < job.ranges[k].end; ++j) {
              sum +=
                  kernel(x, Point<double>(job.columns.points, j, false)) * job.columns.weights[j];
            }
          }
          job.rows.sums[row] += sum;
        });
  }

  void run(const Space& space) const {
    Kokkos::parallel_for("farfield::near::sums",
                         Policy(space, job.task_count, Kokkos::AUTO).set_chunk_size(1), *this);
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

  bool add_sums([[maybe_unused]] const Space& space,
                [[maybe_unused]] const PairSums& sums) const override {
    if constexpr (width<Real> == 1) SumTasks<Functor>{kernel_, sums}.run(space);
    return width<Real> == 1;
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

 protected:
  Functor kernel_;
};

template <class Real, class Functor>
std::shared_ptr<const Evaluator> make_evaluator(Functor kernel) {
  return std::make_shared<FunctorEvaluator<Real, Functor>>(std::move(kernel));
}

}  // namespace farfield::detail
