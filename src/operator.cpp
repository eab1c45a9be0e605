#include "farfield/operator.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/runtime.hpp"
#include "base/staging.hpp"
#include "base/stopwatch.hpp"
#include "base/supervisor.hpp"
#include "kernels/registry.hpp"
#include "kernels/tensor_evaluator.hpp"
#include "near/entries.hpp"
#include "operator_access.hpp"
#include "plan/planner.hpp"
#include "plan/settings.hpp"
#include "problem/faults.hpp"
#include "problem/product_error.hpp"

namespace farfield {
namespace {

/// For an array with a row for each component of `count` items.
void require_rows(const char* what, std::int64_t rows, std::int64_t count, int components,
                  const char* items = "points") {
  if (rows != count * components)
    reject(what, " ", rows, " rows, for ", count * components,
           components > 1 ? " components of " : " ", items);
}

/// A column with a row for each component of each point, as a column for each component. With one
/// component, there may be several columns.
template <class Value>
detail::Array<Value> by_component(detail::Array<Value> column, int components) {
  if (components == 1) return column;
  column.rows /= components;
  column.columns = components;
  column.column_stride = column.row_stride;
  column.row_stride *= components;
  return column;
}

void require_same(const Communicator& comm, std::int64_t value, const char* what) {
  if (const Extremes all = comm.checkpoint(value); all.least != all.greatest)
    reject("the ranks differ in their ", what);
}

/// What all ranks must agree on.
std::int64_t fingerprint(const Kernel& kernel, const Settings& settings) {
  std::string all = text(kernel.name(), ' ', settings.tolerance, ' ', method_name(settings.method),
                         ' ', settings.order.value_or(0), ' ', settings.leaf_size.value_or(0), ' ',
                         settings.seed, ' ', static_cast<int>(settings.precision), ' ',
                         settings.products.value_or(0), ' ', settings.smooth_level.value_or(-1));
  all += text(' ', kernel.block_shape().rows, ' ', kernel.block_shape().columns);
  for (const kernels::Parameter& each : kernels::parameters())
    all += text(' ', std::hexfloat, kernel.parameters().*each.field);
  for (const double scale : kernel.length_scales()) all += text(' ', std::hexfloat, scale);
  return static_cast<std::int64_t>(std::hash<std::string>()(all) >> 1);
}

void negate(const detail::Output& column) {
  Kokkos::parallel_for(
      "farfield::negate", Kokkos::RangePolicy<Space>(0, column.rows),
      KOKKOS_LAMBDA(int i) { column.data[i * column.row_stride] *= -1; });
}

/// Checks exact entries, one for each target, and copies them to the caller.
void deliver_entries(const Problem& problem, const double* entries, const detail::Output& column) {
  const double* end = entries + column.rows;
  const double* bad =
      std::find_if(entries, end, [](double entry) { return !std::isfinite(entry); });
  explain_non_finite_row(problem, bad == end ? -1 : static_cast<int>(bad - entries));
  write_column(entries, column);
}

/// The matrix or its transpose, planned.
class Direction {
 public:
  Direction(Problem problem, const Settings& settings, const Usage& usage = {},
            Earlier earlier = {})
      : problem_(std::move(problem)),
        planned_(make_plan({problem_, settings, usage, {}, std::move(earlier.geometry)},
                           std::move(earlier.plan))),
        block_width_(problem_.comm.reduced(planned_.product->block_width(), MPI_MIN)) {}

  const Earlier& reusable() const { return planned_.reusable; }
  const Problem& problem() const { return problem_; }
  const Report& report() const { return planned_.report; }

  void apply(const detail::Input& weights, const detail::Output& result, bool negated,
             const Monitor& monitor) {
    const BlockShape shape = problem_.shape();
    require_rows("the weights have", weights.rows, problem_.sources.count, shape.columns);
    require_rows("the result has", result.rows, problem_.targets.count, shape.rows);
    if (weights.columns != result.columns) {
      reject("the weights have ", weights.columns, " columns and the result ", result.columns);
    }
    if (weights.columns == 0) require_same(problem_.comm, 0, "number of columns");
    for (std::int64_t first = 0; first < weights.columns; first += block_width_) {
      const int width =
          static_cast<int>(std::min<std::int64_t>(block_width_, weights.columns - first));
      const detail::Input block = weight_stage_.input(weights.column(first, width));
      for (int c = 0; c < width; ++c) {
        const int bad = first_non_finite(block.column(c));
        if (bad < 0) continue;
        fail(Error::Kind::not_finite, "weight ",
             problem_.sources.offsets[problem_.comm.rank()] * shape.columns + bad,
             weights.columns > 1 ? text(" of column ", first + c) : "", " is NaN or infinite");
      }
      const detail::Output sums = result_stage_.output(result.column(first, width));
      planned_.product->reserve(width * std::max(shape.rows, shape.columns));
      require_same(problem_.comm, weights.columns, "number of columns");  // also the checkpoint
      planned_.product->apply(Space(), by_component(block, shape.columns),
                              by_component(sums, shape.rows), monitor);
      int bad = -1;
      for (int c = 0; c < width && bad < 0; ++c) bad = first_non_finite(sums.column(c));
      explain_non_finite_row(problem_, bad < 0 ? -1 : bad / shape.rows);
      for (int c = 0; c < width && negated; ++c) negate(sums.column(c));
      result_stage_.flush(result.column(first, width));
    }
    Space().fence();
  }

 private:
  Problem problem_;
  Planned planned_;
  /// Right-hand sides multiplied at once, the same on all ranks.
  int block_width_;
  Stage weight_stage_;
  Stage result_stage_;
};

/// Plans the problem that `pose` returns, adds the time to `seconds`, and tells of a miss.
template <class Pose>
Direction set_up(const Settings& settings, const Usage& usage, Earlier earlier, double& seconds,
                 const Pose& pose) {
  Direction direction = [&] {
    const Stopwatch watch;
    const Step step("farfield::setup");
    const Phase phase(settings.monitor, "setup");
    Direction planned(pose(), settings, usage, std::move(earlier));
    seconds += watch.seconds();
    return planned;
  }();
  if (!direction.report().tolerance_met && settings.on_miss != OnMiss::report) {
    const std::string message = describe_miss(settings, direction.report());
    if (settings.on_miss == OnMiss::error) throw Error(Error::Kind::tolerance_missed, message);
    if (direction.problem().comm.rank() == 0) warn(message);
  }
  return direction;
}

}  // namespace

class Operator::State {
 public:
  Communicator comm;
  Settings settings;
  Usage usage;
  Direction forward;
  std::optional<Direction> backward;
  double setup_seconds;
};

Operator::Operator(MPI_Comm comm, const detail::Input& points, const Kernel& kernel,
                   const Settings& settings)
    : Operator(comm, points, points, kernel, settings) {}

Operator::Operator(MPI_Comm comm, const detail::Input& targets, const detail::Input& sources,
                   const Kernel& kernel, const Settings& settings)
    : Operator(detail::OperatorAccess::plan(comm, targets, sources, kernel, settings, {})) {}

Operator detail::OperatorAccess::plan(MPI_Comm comm, const Input& targets, const Input& sources,
                                      const Kernel& kernel, const Settings& settings,
                                      const Usage& usage, Earlier earlier) {
  initialize(comm);
  const Communicator ranks(comm);
  Operator result;
  ranks.collectively([&] {
    check_settings(settings);
    require_same(ranks, fingerprint(kernel, settings), "kernel, length scales or settings");
    double seconds = 0;
    Direction forward = set_up(settings, usage, std::move(earlier), seconds, [&] {
      return Problem(ranks, targets, sources, kernel, settings.tolerance);
    });
    using State = Operator::State;
    result.state_ = std::make_shared<std::unique_ptr<State>>(
        std::make_unique<State>(State{ranks, settings, usage, std::move(forward), {}, seconds}));
  });
  release_before_kokkos_ends(result.state_, [holder = result.state_.get()] { holder->reset(); });
  return result;
}

Earlier detail::OperatorAccess::reusable_parts(const Operator& matrix) {
  const bool is_alive = matrix.state_ && *matrix.state_;
  return is_alive ? matrix.state().forward.reusable() : Earlier();
}

std::optional<lattice::Embedding> detail::OperatorAccess::embed(const Operator& matrix,
                                                                double accuracy,
                                                                bool may_be_sparse) {
  const Direction& own = matrix.state().forward;
  std::optional<lattice::Embedding> result;
  own.problem().comm.collectively([&] {
    result = lattice::embed(own.problem(), accuracy, own.report().frobenius_norm, may_be_sparse);
  });
  if (!result) return result;
  result->draw = [draw = kept_while_kokkos_runs(std::move(result->draw))](auto... arguments) {
    if (!*draw) reject("Kokkos has been finalized");
    admit_thread();
    (*draw)(arguments...);
  };
  return result;
}

Operator::State& Operator::state() const {
  if (!state_ || !*state_) reject("the operator was moved from, or Kokkos has been finalized");
  admit_thread();
  return **state_;
}

std::int64_t Operator::target_count() const { return state().forward.problem().targets.count; }
std::int64_t Operator::source_count() const { return state().forward.problem().sources.count; }

Report Operator::report() const {
  Report result = state().forward.report();
  result.setup_seconds = state().setup_seconds;
  if (const auto& backward = state().backward) {
    result.estimated_error = std::max(result.estimated_error, backward->report().estimated_error);
    result.tolerance_met = result.tolerance_met && backward->report().tolerance_met;
  }
  return result;
}

void Operator::apply(const detail::Input& weights, const detail::Output& result) const {
  State& own = state();
  own.comm.collectively([&] { own.forward.apply(weights, result, false, own.settings.monitor); });
}

void Operator::apply_transpose(const detail::Input& weights, const detail::Output& result) const {
  State& own = state();
  const double mirror = own.forward.problem().mirror();
  if (mirror == 0 && !own.backward) {
    // Kept only if every rank has it.
    std::optional<Direction> planned;
    own.comm.collectively([&] {
      planned = set_up(own.settings, own.usage, {}, own.setup_seconds,
                       [&] { return own.forward.problem().transposed(); });
    });
    own.backward = std::move(planned);
  }
  Direction& direction = mirror == 0 ? *own.backward : own.forward;
  own.comm.collectively(
      [&] { direction.apply(weights, result, mirror < 0, own.settings.monitor); });
}

double Operator::estimate_product_error(const detail::Input& weights,
                                        const detail::Input& result) const {
  const Problem& problem = state().forward.problem();
  const int block = problem.shape().rows;
  const auto exact_rows = [&](const std::vector<int>& targets) {
    Settings exact;
    exact.method = Method::direct;
    std::vector<double> sums(targets.size() * block * weights.columns);
    detail::Output columns;
    columns.data = sums.data();
    columns.rows = columns.column_stride = std::int64_t{count_of(targets)} * block;
    columns.columns = weights.columns;
    Direction(problem.on_targets(targets), exact).apply(weights, columns, false, {});
    return sums;
  };
  double error = 0;
  problem.comm.collectively([&] {
    require_rows("the result has", result.rows, target_count(), block);
    if (weights.columns != result.columns)
      reject("the weights have ", weights.columns, " columns and the result ", result.columns);
    require_same(problem.comm, result.columns, "number of columns");
    error = worst_of(sample_errors(problem.comm, result, block, checked_targets,
                                   state().settings.seed, exact_rows));
  });
  return error;
}

void Operator::diagonal(const detail::Output& result) const {
  const Problem& problem = state().forward.problem();
  problem.comm.collectively([&] {
    const std::int64_t first = problem.targets.offsets[problem.comm.rank()];
    const Slice own{first, std::clamp(problem.sources.total(), first, first + target_count())};
    const BlockShape shape = problem.shape();
    if (shape.rows != shape.columns) {
      fail(Error::Kind::unsupported, "a diagonal needs square blocks, not ", shape.rows, " by ",
           shape.columns);
    }
    require_rows("the result has", result.rows, own.size() * shape.rows, 1, "entries");
    if (result.columns != 1) reject("the diagonal is one column, not ", result.columns);
    const PointSet sources = problem.one_set ? PointSet(problem.sources)
                                             : fetch_points(problem.comm, problem.sources, own);
    for (int a = 0; a < shape.rows; ++a) {
      deliver_entries(
          problem,
          exact_diagonal(*entry_of(problem.kernel.evaluator, a, a), problem.targets, sources)
              .data(),
          by_component(result, shape.rows).column(a));
    }
  });
}

void Operator::columns(std::int64_t first, const detail::Output& result) const {
  const Problem& problem = state().forward.problem();
  problem.comm.collectively([&] {
    const BlockShape shape = problem.shape();
    require_rows("the result has", result.rows, target_count(), shape.rows, "targets");
    require_same(problem.comm, result.columns, "number of columns");
    const std::int64_t total = problem.sources.total() * shape.columns;
    if (first < 0 || first + result.columns > total)
      reject("there are no ", result.columns, " columns from ", first, " on, of ", total);
    for (std::int64_t c = 0; c < result.columns; ++c) {
      const std::int64_t point = (first + c) / shape.columns;
      const PointSet source = fetch_points(problem.comm, problem.sources, {point, point + 1});
      for (int a = 0; a < shape.rows; ++a) {
        const auto entry =
            entry_of(problem.kernel.evaluator, a, static_cast<int>((first + c) % shape.columns));
        deliver_entries(problem, exact_block(*entry->transposed(), source, problem.targets).data(),
                        by_component(result.column(c), shape.rows).column(a));
      }
    }
  });
}

}  // namespace farfield
