// Times `auto` against methods and parameters picked by hand, on seeded draws of problems.
#include <cstdio>
#include <cstdlib>
#include <random>

#include "base/fail.hpp"
#include "base/random.hpp"
#include "base/stopwatch.hpp"
#include "farfield/operator.hpp"
#include "workloads.hpp"

namespace {

using namespace farfield;

template <class Value>
using View = Kokkos::View<Value, Kokkos::LayoutRight, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

struct Timing {
  double seconds = HUGE_VAL;
  Report report;
  std::optional<Operator> matrix;

  std::string plan() const {
    return text(method_name(report.method), " ", report.order, "/", report.leaf_size,
                report.smooth_level >= 0 ? text("/", report.smooth_level) : "");
  }
};

Workload draw_problem(unsigned seed, int points) {
  std::mt19937 random(seed);
  const char* kernels[] = {"laplace",     "gaussian",   "matern",      "cauchy",
                           "exponential", "thin_plate", "multiquadric"};
  const Cloud clouds[] = {Cloud::cube, Cloud::clusters, Cloud::sphere};
  const int dimension = 3 - static_cast<int>(seed % 3);
  const double scale = std::pow(10.0, -static_cast<int>(random() % 5) / 2.0);
  const double tolerance = std::pow(10.0, -3.0 - 3.0 * static_cast<double>(random() % 3));
  const int cloud = static_cast<int>(random() % (dimension == 1 ? 2 : 3));
  return {std::vector{"cube", "clusters", "sphere"}[cloud],
          "",
          kernels[seed % 7],
          scale,
          tolerance,
          clouds[cloud],
          dimension,
          points,
          1,
          false};
}

class Trial {
 public:
  explicit Trial(Workload problem)
      : problem_(std::move(problem)),
        points_(make_points(problem_, {0, problem_.points})),
        weights_(problem_.points),
        sums_(problem_.points) {
    fill_normal(1, 0, 0, weights_.data(), static_cast<int>(problem_.points));
  }

  /// A plan that cannot be made, or that would not be kept as `auto` keeps the tolerance, takes for
  /// ever.
  Timing time(Settings settings) try {
    settings.tolerance = problem_.tolerance;
    settings.on_miss = OnMiss::report;
    const Operator matrix(
        MPI_COMM_SELF, View<const double**>(points_.data(), problem_.points, problem_.dimension),
        builtin_kernel(problem_.kernel).with_length_scale(problem_.length_scale), settings);
    Timing best{HUGE_VAL, matrix.report(), matrix};
    if (best.report.estimated_error > problem_.tolerance / 2) return best;
    repeat(best);
    return best;
  } catch (const Error&) {
    return {};
  }

  void repeat(Timing& timing) {
    const Stopwatch all;
    do {
      const Stopwatch watch;
      timing.matrix->apply(View<const double*>(weights_.data(), weights_.size()),
                           View<double*>(sums_.data(), sums_.size()));
      timing.seconds = std::min(timing.seconds, watch.seconds());
    } while (all.seconds() < 0.1);
  }

  /// Each method as it plans itself, and then the best one's neighbours in order, leaf size and
  /// level.
  Timing best_by_hand() {
    Timing best;
    const auto consider = [&](const Settings& settings) {
      const Timing timing = time(settings);
      if (timing.seconds < best.seconds) best = timing;
    };
    Settings settings;
    for (const Method method :
         {Method::uniform, Method::chebyshev, Method::smooth, Method::split}) {
      settings.method = method;
      // In three dimensions its operators take minutes at this tolerance, and it is far behind at
      // 1e-6.
      if (method != Method::chebyshev || problem_.dimension < 3 || problem_.tolerance > 1e-7)
        consider(settings);
    }
    const Report base = best.report;
    settings.method = base.method;
    for (const double factor : {0.25, 0.5, 2.0, 4.0}) {
      Settings other = settings;
      other.leaf_size = static_cast<int>(factor * base.leaf_size);
      consider(other);
    }
    for (const int step : {-2, -1, 1, 2}) {
      Settings other = settings;
      if ((step < 0 || base.method == Method::split) && base.order + step >= 2 &&
          base.order + step <= 20)
        other.order = base.order + step;
      if (step == 1 && base.smooth_level >= 0) other.smooth_level = base.smooth_level + step;
      if (other.order || other.smooth_level) consider(other);
    }
    return best;
  }

 private:
  Workload problem_;
  std::vector<double> points_;
  std::vector<double> weights_;
  std::vector<double> sums_;
};

}  // namespace

int main(int argc, char** argv) try {
  const int problems = argc > 1 ? std::stoi(argv[1]) : 21;
  const int points = argc > 2 ? std::stoi(argv[2]) : 100000;
  const int first = argc > 3 ? std::stoi(argv[3]) : 0;
  initialize();
  std::puts(
      "seed kernel       scale points   dim   tol | auto                    ms | by hand           "
      "      ms | ratio");
  for (int seed = first; seed < first + problems; ++seed) {
    const Workload problem = draw_problem(seed, points);
    Trial trial(problem);
    Timing automatic = trial.time({});
    Timing by_hand = trial.best_by_hand();
    // Afresh and in turns, since the best of many timings has had the luck of a quiet moment.
    automatic.seconds = by_hand.seconds = HUGE_VAL;
    for (int turn = 0; turn < 4 && by_hand.matrix; ++turn) {
      trial.repeat(automatic);
      trial.repeat(by_hand);
    }
    std::printf("%4d %-12s %5.2g %-8s %3d %5.0e | %-18s %7.1f | %-18s %7.1f | %5.2f\n", seed,
                problem.kernel.c_str(), problem.length_scale, problem.name.c_str(),
                problem.dimension, problem.tolerance, automatic.plan().c_str(),
                1e3 * automatic.seconds, by_hand.plan().c_str(), 1e3 * by_hand.seconds,
                automatic.seconds / by_hand.seconds);
    std::fflush(stdout);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "usage: farfield-planner-benchmark [PROBLEMS [POINTS [FIRST_SEED]]]: %s\n",
               error.what());
  return 2;
}
