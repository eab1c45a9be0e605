#include "timing.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstdio>

#include "base/stopwatch.hpp"
#include "case.hpp"
#include "dense.hpp"
#include "farfield/petsc.hpp"
#include "memory.hpp"

namespace {

/// Of the points' inner products, a band of rows at a time.
double time_dgemm(const Workload& workload) {
  constexpr int band = 4000;
  const auto count = static_cast<int>(workload.points);
  farfield::petsc::Dense points(workload.dimension, count);
  points.values = make_points(workload, {0, count});
  farfield::petsc::Dense products(count, band);
  const farfield::Stopwatch watch;
  for (int first = 0; first < count; first += band) {
    const int width = std::min(band, count - first);
    add_product(1, points.transposed(), points.part(first, width), products.part(0, width));
  }
  return watch.seconds();
}

double time_direct(Case& run) {
  farfield::petsc::call(MatFMMSetMethod(run.matrix, "direct"));
  farfield::petsc::call(MatFMMGetEstimatedError(run.matrix, nullptr));
  const farfield::Stopwatch watch;
  run.multiply();
  return watch.seconds();
}

}  // namespace

Timing time_workload(const farfield::Communicator& comm, const Workload& workload, int repeats) {
  Timing timing;
  timing.workload = workload;
  timing.limits = measure_limits();
  reset_peak_memory();
  Case run(comm, workload);
  std::map<std::string, Timing::Phase> phases;
  farfield::Stopwatch phase_watch;
  farfield::petsc::call(MatFMMSetMonitor(run.matrix, [&](const farfield::Event& event) {
    if (event.done == 0) phase_watch = {};
    if (event.done < 1) return;
    phases[event.phase].seconds += phase_watch.seconds();
    phases[event.phase].flops += event.flops;
  }));
  timing.seconds = HUGE_VAL;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    phases.clear();
    const farfield::Stopwatch watch;
    run.multiply();
    if (const double seconds = comm.reduced(watch.seconds(), MPI_MAX); seconds < timing.seconds) {
      timing.seconds = seconds;
      timing.phases = phases;
    }
  }
  timing.report = run.report;
  timing.megabytes = comm.reduced(peak_megabytes(), MPI_MAX);
  timing.error = run.error();
  if (workload.rival != Rival::none)
    timing.rival_seconds =
        workload.rival == Rival::direct ? time_direct(run) : time_dgemm(workload);
  return timing;
}

const char* const times_header =
    "                                       |    seconds     |      error      |  peak |\n"
    "workload                        points | product set-up | sampled  set-up |    MB | "
    "plan: orders, leaf size\n";

void print_times(const Timing& timing) {
  const farfield::Report& report = timing.report;
  std::printf("%-28s %9" PRId64 " | %7.3f %6.2f | %7.1e %7.1e | %5.0f | %s %d-%d, %d%s\n",
              timing.workload.name.c_str(), timing.workload.points, timing.seconds,
              report.setup_seconds, timing.error, report.estimated_error, timing.megabytes,
              farfield::method_name(report.method), report.order, report.top_order,
              report.leaf_size,
              report.single_precision ? ", single" : (report.float_values ? ", float values" : ""));
  if (report.largest_rank > 0)
    std::printf("     ranks up to %d, in %d levels\n", report.largest_rank, report.levels);
  if (timing.workload.rival == Rival::none) return;
  std::printf("     %s takes %.1f s, %.2f times the product and %.2f times the set-up\n",
              timing.workload.rival == Rival::direct ? "direct" : "a dgemm of that shape",
              timing.rival_seconds, timing.rival_seconds / timing.seconds,
              timing.rival_seconds / report.setup_seconds);
}

void print_phases(const std::vector<Timing>& timings) {
  // An index, a read and a write each way, and clearing the sums.
  constexpr double bytes_to_sort = 2 * (sizeof(int) + 2 * sizeof(double)) + sizeof(double);
  // Other work on the machine only ever lowers what is measured.
  MachineLimits limits{};
  for (const Timing& timing : timings) {
    limits = {std::max(limits.flops, timing.limits.flops),
              std::max(limits.bytes, timing.limits.bytes)};
  }
  std::printf(
      "\nSeconds on the first rank, and %% of its %.0f Gflop/s or, for sorting, its %.1f GB/s\n"
      "workload                     |       sort     upward   transfer   downward near field | "
      "waiting\n",
      limits.flops / 1e9, limits.bytes / 1e9);
  for (Timing timing : timings) {
    const auto print = [](double seconds, double at_best) {
      std::printf(" %6.3f %3.0f", seconds, seconds > 0 ? 100 * at_best / seconds : 0);
    };
    std::printf("%-28s |", timing.workload.name.c_str());
    const double values =
        static_cast<double>(timing.workload.points) * timing.workload.columns / timing.report.ranks;
    print(timing.phases["gather"].seconds + timing.phases["scatter"].seconds,
          values * bytes_to_sort / limits.bytes);
    for (const std::string name : {"upward", "transfer", "downward", "near_field"}) {
      const bool single = name == "near_field"
                              ? timing.report.single_precision || timing.report.float_values
                              : name == "transfer" && timing.report.single_precision;
      print(timing.phases[name].seconds,
            timing.phases[name].flops / limits.flops / (single ? 2 : 1));
    }
    std::printf(" | %7.3f\n", timing.phases["exchange"].seconds);
  }
}

void print_json(const Timing& timing) {
  std::printf(R"({"name": "%s", "points": %)" PRId64
              R"(, "seconds": %g, "setup_seconds": %g, "error": %g, "megabytes": %g})"
              "\n",
              timing.workload.name.c_str(), timing.workload.points, timing.seconds,
              timing.report.setup_seconds, timing.error, timing.megabytes);
}
