#include "farfield/operator.hpp"

#include <cstdio>

#include "near/entries.hpp"
#include "plan/error_check.hpp"
#include "plan/planner.hpp"
#include "plan/settings.hpp"
#include "support/fail.hpp"
#include "support/runtime.hpp"
#include "support/staging.hpp"
#include "support/stopwatch.hpp"

namespace farfield {
namespace {

void require_rows(const char* what, std::int64_t rows, std::int64_t expected, const char* of) {
  if (rows != expected) reject(what, " ", rows, " rows, for ", expected, " ", of);
}

void negate(const detail::Output& column) {
  Kokkos::parallel_for(
      "farfield::negate", Kokkos::RangePolicy<Space>(0, column.rows),
      KOKKOS_LAMBDA(int i) { column.data[i * column.row_stride] *= -1; });
}

/// The matrix or its transpose, planned.
class Direction {
 public:
  Direction(Problem problem, const Settings& settings)
      : problem_(std::move(problem)), plan_(make_plan(problem_, settings)) {}

  const Problem& problem() const { return problem_; }
  const Report& report() const { return plan_.report; }

  void apply(const detail::Input& weights, const detail::Output& result, bool negated,
             const Monitor& monitor) {
    require_rows("the weights have", weights.rows, problem_.sources.count, "points");
    require_rows("the result has", result.rows, problem_.targets.count, "points");
    if (weights.columns != result.columns) {
      reject("the weights have ", weights.columns, " columns and the result ", result.columns);
    }
    for (std::int64_t c = 0; c < weights.columns; ++c) {
      const detail::Output sums = result_stage_.output(result.column(c));
      const auto faults =
          plan_.pipeline.apply(Space(), weight_stage_.input(weights.column(c)), sums, monitor);
      if (faults.weight >= 0) {
        fail(Error::Kind::not_finite, "weight ", faults.weight,
             weights.columns > 1 ? text(" of column ", c) : "", " is NaN or infinite");
      }
      if (faults.sum >= 0) explain_non_finite_row(problem_, faults.sum);
      if (negated) negate(sums);
      result_stage_.flush(result.column(c));
    }
    Space().fence();
  }

 private:
  Problem problem_;
  Plan plan_;
  Stage weight_stage_;
  Stage result_stage_;
};

/// Plans the problem that `pose` returns, adds the time to `seconds`, and tells of a miss.
template <class Pose>
Direction set_up(const Settings& settings, double& seconds, const Pose& pose) {
  Direction direction = [&] {
    const Stopwatch watch;
    const Phase phase(settings.monitor, "setup");
    Direction planned(pose(), settings);
    seconds += watch.seconds();
    return planned;
  }();
  if (!direction.report().tolerance_met && settings.on_miss != OnMiss::report) {
    const std::string message = describe_miss(settings, direction.report());
    if (settings.on_miss == OnMiss::error) throw Error(Error::Kind::tolerance_missed, message);
    std::fprintf(stderr, "farfield: warning: %s\n", message.c_str());
  }
  return direction;
}

}  // namespace

class Operator::State {
 public:
  Settings settings;
  Direction forward;
  std::optional<Direction> backward;
  double setup_seconds;
};

Operator::Operator(MPI_Comm comm, const detail::Input& points, const Kernel& kernel,
                   const Settings& settings)
    : Operator(comm, points, points, kernel, settings) {}

Operator::Operator(MPI_Comm comm, const detail::Input& targets, const detail::Input& sources,
                   const Kernel& kernel, const Settings& settings) {
  initialize();
  int ranks = 0;
  MPI_Comm_size(comm, &ranks);
  if (ranks != 1) {
    fail(Error::Kind::unsupported, "this version runs on one MPI rank, not ", ranks);
  }
  check_settings(settings);
  double seconds = 0;
  Direction forward = set_up(settings, seconds, [&] { return Problem(targets, sources, kernel); });
  state_ = std::make_shared<std::unique_ptr<State>>(
      std::make_unique<State>(State{settings, std::move(forward), {}, seconds}));
  release_before_kokkos_ends(state_, [holder = state_.get()] { holder->reset(); });
}

Operator::State& Operator::state() const {
  if (!state_ || !*state_) reject("the operator was moved from, or Kokkos has been finalized");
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
  state().forward.apply(weights, result, false, state().settings.monitor);
}

void Operator::apply_transpose(const detail::Input& weights, const detail::Output& result) const {
  State& own = state();
  if (const double mirror = own.forward.problem().mirror(); mirror != 0) {
    own.forward.apply(weights, result, mirror < 0, own.settings.monitor);
    return;
  }
  if (!own.backward) {
    own.backward =
        set_up(own.settings, own.setup_seconds, [&] { return own.forward.problem().transposed(); });
  }
  own.backward->apply(weights, result, false, own.settings.monitor);
}

void Operator::diagonal(const detail::Output& result) const {
  const Problem& problem = state().forward.problem();
  require_rows("the result has", result.rows, std::min(target_count(), source_count()), "entries");
  if (result.columns != 1) reject("the diagonal is one column, not ", result.columns);
  const auto values = exact_diagonal(*problem.kernel.evaluator, problem.targets, problem.sources);
  for (int i = 0; i < count_of(values); ++i) {
    if (!std::isfinite(values[i])) explain_non_finite_row(problem, i);
  }
  write_column(values.data(), result);
}

void Operator::columns(std::int64_t first, const detail::Output& result) const {
  const Problem& problem = state().forward.problem();
  require_rows("the result has", result.rows, target_count(), "targets");
  if (first < 0 || first + result.columns > source_count()) {
    reject("there are no ", result.columns, " columns from ", first, " on, of ", source_count());
  }
  const auto transposed = problem.kernel.evaluator->transposed();
  for (int c = 0; c < result.columns; ++c) {
    const int source = static_cast<int>(first) + c;
    const auto column =
        exact_block(*transposed, problem.sources, {source, source + 1}, problem.targets);
    for (int i = 0; i < problem.targets.count; ++i) {
      if (!std::isfinite(column(0, i))) explain_non_finite_row(problem, i);
    }
    write_column(column.data(), result.column(c));
  }
}

}  // namespace farfield
