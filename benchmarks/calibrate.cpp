// Fits the prices of src/methods/calibration.hpp to this machine. It times the products of many
// plans, and finds the prices for which their modelled costs are most nearly in proportion to that.
#include <cstdio>

#include "base/random.hpp"
#include "base/stopwatch.hpp"
#include "dense.hpp"
#include "farfield/operator.hpp"
#include "plan/planner.hpp"
#include "workloads.hpp"

namespace {

using namespace farfield;
using petsc::Dense;

/// How strongly a price that the times say little about stays what it is.
constexpr double inertia = 0.05;
constexpr int iterations = 2;

constexpr std::pair<const char*, double Prices::*> fields[] = {
    {"value", &Prices::value},
    {"value_use", &Prices::value_use},
    {"memory_read", &Prices::memory_read},
    {"sweep_rows", &Prices::sweep_rows},
    {"block_pairs", &Prices::block_pairs},
    {"leaf", &Prices::leaf},
    {"point", &Prices::point},
    {"expansion", &Prices::expansion},
    {"launch", &Prices::launch},
    {"hadamard_flop", &Prices::hadamard_flop},
    {"dense_flop", &Prices::dense_flop},
    {"compressed_node", &Prices::compressed_node},
    {"compressed_transfer", &Prices::compressed_transfer},
    {"sparse_term", &Prices::sparse_term},
    {"sparse_pair", &Prices::sparse_pair},
    {"skeleton_coefficient", &Prices::skeleton_coefficient},
    {"skeleton_pair", &Prices::skeleton_pair},
    {"lattice_node", &Prices::lattice_node},
    {"even_node", &Prices::even_node},
    {"split_patch", &Prices::split_patch},
    {"split_point", &Prices::split_point},
    {"spline_node", &Prices::spline_node},
    {"short_point", &Prices::short_point},
    {"short_value", &Prices::short_value},
    {"short_term", &Prices::short_term},
    {"short_use", &Prices::short_use}};
constexpr int field_count = std::size(fields);
static_assert(sizeof(Prices) == field_count * sizeof(double), "a price is missing from the list");

Problem pose(const Workload& workload) {
  const std::vector<double> values = make_points(workload, {0, workload.points});
  const Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace> points(
      values.data(), workload.points, workload.dimension);
  return {{},
          points,
          points,
          builtin_kernel(workload.kernel).with_length_scale(workload.length_scale),
          workload.tolerance};
}

/// One plan, and the time of its product.
class TimedPlan {
 public:
  TimedPlan(const Workload& workload, Method method, std::optional<int> leaf_size)
      : problem_(pose(workload)) {
    settings_.tolerance = workload.tolerance;
    settings_.method = method;
    settings_.leaf_size = leaf_size;
    const Planned planned = make_plan({problem_, settings_});
    reusable_ = planned.reusable;
    const Columns weights("weights", workload.points);
    const Columns sums("sums", workload.points);
    Kokkos::deep_copy(Borrowed<double>(weights.data(), weights.rows()), 1.0);
    for (const Stopwatch all; all.seconds() < 0.2;) {
      const Stopwatch watch;
      planned.product->apply(Space(), weights.in(1), sums.out(1), {});
      Kokkos::fence();
      seconds_ = std::min(seconds_, watch.seconds());
    }
  }

  /// The logarithm of the seconds that a unit of its cost takes.
  double log_unit(const Prices& prices) const {
    return std::log(
        seconds_ /
        reusable_.plan->resume({problem_, settings_, {}, prices, reusable_.geometry})->cost);
  }

 private:
  Problem problem_;
  Settings settings_;
  Earlier reusable_;
  double seconds_ = HUGE_VAL;
};

/// Leaves that are too small and too large tell the near field's prices from the far field's.
std::vector<TimedPlan> time_plans(std::int64_t points) {
  std::vector<TimedPlan> plans;
  const auto add = [&](const char* kernel, double scale, Cloud cloud, int dimension,
                       double tolerance, Method method, std::int64_t count,
                       std::initializer_list<std::optional<int>> leaf_sizes) {
    for (const std::optional<int> leaf_size : leaf_sizes)
      plans.emplace_back(
          Workload{"", "", kernel, scale, tolerance, cloud, dimension, count, 1, false}, method,
          leaf_size);
  };
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    add("laplace", 1, Cloud::cube, 3, tolerance, Method::uniform, points,
        {100, std::nullopt, 2000});
    add("laplace", 1, Cloud::sphere, 3, tolerance, Method::uniform, points, {100, 1000});
    add("exponential", 0.3, Cloud::clusters, 2, tolerance, Method::uniform, points, {20, 300});
    add("thin_plate", 1, Cloud::cube, 2, tolerance, Method::chebyshev, points, {20, 300});
    add("cauchy", 0.1, Cloud::cube, 1, tolerance, Method::uniform, points / 20, {std::nullopt});
    add("gaussian", 0.2, Cloud::cube, 3, tolerance, Method::smooth, points, {std::nullopt});
    for (const int dimension : {2, 3}) {
      add("laplace", 1, Cloud::cube, dimension, tolerance, Method::split, points, {std::nullopt});
      add("exponential", 1, Cloud::normal, dimension, tolerance, Method::split, points,
          {std::nullopt});
    }
    add("gaussian", 1, Cloud::cube, 4, tolerance, Method::f3m, points / 4, {std::nullopt});
    add("laplace", 1, Cloud::cube, 2, tolerance, Method::skeleton, points / 10, {std::nullopt});
  }
  for (const int dimension : {2, 3})
    add("exponential", 0.3, Cloud::grid, dimension, 1e-6, Method::lattice, points, {std::nullopt});
  return plans;
}

/// The standard deviation of the logarithms of time over cost.
double scatter(const std::vector<TimedPlan>& plans, const Prices& prices) {
  double mean = 0;
  double squares = 0;
  for (const TimedPlan& plan : plans) {
    const double unit = plan.log_unit(prices);
    mean += unit / count_of(plans);
    squares += unit * unit / count_of(plans);
  }
  return std::sqrt(squares - mean * mean);
}

/// A step of Gauss and Newton's method on the logarithms of the prices, and of the unit of time.
Prices improve(const std::vector<TimedPlan>& plans, Prices prices) {
  constexpr double step = 0.02;
  Dense slopes(count_of(plans), field_count + 1);
  Dense units(count_of(plans), 1);
  for (int i = 0; i < count_of(plans); ++i) {
    units(i, 0) = plans[i].log_unit(prices);
    slopes(i, field_count) = 1;
    for (int k = 0; k < field_count; ++k) {
      Prices raised = prices;
      raised.*fields[k].second *= std::exp(step);
      slopes(i, k) = (units(i, 0) - plans[i].log_unit(raised)) / step;
    }
  }
  Dense normal = product(slopes.transposed(), slopes);
  Dense changes = product(slopes.transposed(), units);
  for (int k = 0; k < field_count; ++k) {
    normal(k, k) += inertia;
    changes(k, 0) -= inertia * std::log(prices.*fields[k].second / Prices().*fields[k].second);
  }
  petsc::SymmetricSolver(normal).solve(changes);
  for (int k = 0; k < field_count; ++k) prices.*fields[k].second *= std::exp(changes(k, 0));
  return prices;
}

}  // namespace

int main(int argc, char** argv) try {
  const int points = argc > 1 ? std::stoi(argv[1]) : 200'000;
  if (points < 20'000) throw std::invalid_argument("it takes at least 20000 points");
  initialize();
  const std::vector<TimedPlan> plans = time_plans(points);
  Prices fitted;
  for (int k = 0; k < iterations; ++k) fitted = improve(plans, fitted);
  std::printf("%-22s %10s %10s\n", "price", "present", "fitted");
  for (const auto& [name, field] : fields)
    std::printf("%-22s %10.3g %10.3g\n", name, Prices().*field, fitted.*field);
  std::printf("%-22s %9.0f%% %9.0f%%   of time over cost, in %d plans\n", "scatter",
              100 * scatter(plans, {}), 100 * scatter(plans, fitted), count_of(plans));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "usage: farfield-calibrate [POINTS]: %s\n", error.what());
  return 2;
}
