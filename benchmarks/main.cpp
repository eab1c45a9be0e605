#include <malloc.h>

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <map>

#include "error.hpp"
#include "errors.hpp"
#include "farfield/operator.hpp"
#include "farfield/petsc.hpp"
#include "io/numbers.hpp"
#include "support/random.hpp"
#include "support/spelling.hpp"
#include "support/stopwatch.hpp"
#include "workloads.hpp"
#include "yardstick.hpp"

namespace {

using farfield::Communicator;
using farfield::petsc::call;
using farfield::petsc::OwnedMat;
using farfield::petsc::OwnedVec;
using Seconds = std::map<std::string, double>;

constexpr const char* help =
    "Times products of MATFMM, best of 3, and measures their error against exact sums.\n"
    "  -workloads W1b,W2   which to run; W1a to W4b and C1 by default\n"
    "  -n COUNT            another number of points, on all ranks together\n"
    "  -counts             work, memory and messages in place of times, for more ranks than "
    "cores\n";

void reset_peak_memory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
}

double peak_megabytes() {
  std::ifstream status("/proc/self/status");
  double kilobytes = NAN;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes * 1024 / 1e6;
}

/// One rank's part of a workload, planned.
struct Case {
  Case(const Communicator& communicator, const Workload& work)
      : comm(communicator),
        workload(work),
        slice(farfield::even_slice(workload.points, comm.rank(), comm.size())),
        count(static_cast<int>(slice.size())),
        points(make_points(workload, slice)),
        weights(static_cast<std::size_t>(count) * workload.columns),
        sums(weights.size()) {
    for (int c = 0; c < workload.columns; ++c) {
      farfield::fill_normal(11, c, slice.begin, weights.data() + std::int64_t{c} * count, count);
    }
    call(MatCreateFMM(PETSC_COMM_WORLD, count, count, workload.dimension, points.data(),
                      points.data(), matrix.out()));
    call(MatFMMSetKernel(matrix, workload.kernel.c_str()));
    call(MatFMMSetLengthScale(matrix, workload.length_scale));
    call(MatFMMSetTolerance(matrix, workload.tolerance));
    call(MatSetFromOptions(matrix));
    call(MatFMMGetReport(matrix, &report));
  }

  void multiply() {
    if (workload.columns == 1) {
      OwnedVec x;
      OwnedVec y;
      call(VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, count, PETSC_DETERMINE, weights.data(),
                                 x.out()));
      call(
          VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, count, PETSC_DETERMINE, sums.data(), y.out()));
      call(MatMult(matrix, x, y));
      return;
    }
    OwnedMat x;
    OwnedMat y;
    for (const auto& [block, values] :
         {std::pair(x.out(), weights.data()), std::pair(y.out(), sums.data())}) {
      call(MatCreateDense(PETSC_COMM_WORLD, count, PETSC_DECIDE, PETSC_DETERMINE, workload.columns,
                          values, block));
      call(MatAssemblyBegin(*block, MAT_FINAL_ASSEMBLY));
      call(MatAssemblyEnd(*block, MAT_FINAL_ASSEMBLY));
    }
    call(MatMatMult(matrix, x, MAT_REUSE_MATRIX, PETSC_DEFAULT, y.out()));
  }

  double error() const { return measure_error(comm, workload, points, weights, sums); }

  const Communicator& comm;
  const Workload& workload;
  farfield::Slice slice;
  int count;
  std::vector<double> points;
  std::vector<double> weights;
  std::vector<double> sums;
  OwnedMat matrix;
  farfield::Report report;
};

constexpr const char* times_header =
    "                        |        product        |    set-up     |   seconds by phase, on the "
    "first rank    |      error      |  peak | method\n"
    "name    points  pairs/s |      Y target seconds |      Y second |  sort upward transf  down   "
    "near    wait | sampled  set-up |    MB | order/leaf\n";

void print_times(const Communicator& comm, const Workload& workload) {
  const double rate = comm.reduced(yardstick_rate(), MPI_SUM);
  const double y_per_second = rate / static_cast<double>(workload.points);
  reset_peak_memory();
  Case run(comm, workload);
  Seconds phases;
  farfield::Stopwatch phase_watch;
  call(MatFMMSetMonitor(run.matrix, [&](const farfield::Event& event) {
    if (event.done == 0) phase_watch = {};
    if (event.done == 1) phases[event.phase] += phase_watch.seconds();
  }));
  double best = HUGE_VAL;
  Seconds best_phases;
  for (int repeat = 0; repeat < 3; ++repeat) {
    phases.clear();
    const farfield::Stopwatch watch;
    run.multiply();
    if (const double seconds = comm.reduced(watch.seconds(), MPI_MAX); seconds < best) {
      best = seconds;
      best_phases = phases;
    }
  }
  const double megabytes = comm.reduced(peak_megabytes(), MPI_MAX);
  const double error = run.error();
  const farfield::Report& report = run.report;
  if (comm.rank() != 0) return;
  std::printf("%-4s %9" PRId64
              " %8.2e | %6.0f %6.0f %7.3f | %6.0f %6.2f | %5.3f %6.3f %6.3f %5.3f %6.3f %7.3f | "
              "%7.1e %7.1e | %5.0f | %s %d/%d\n",
              workload.name.c_str(), workload.points, rate, best * y_per_second, workload.target,
              best, report.setup_seconds * y_per_second, report.setup_seconds,
              best_phases["gather"] + best_phases["scatter"], best_phases["upward"],
              best_phases["transfer"], best_phases["downward"], best_phases["near_field"],
              best_phases["exchange"], error, report.estimated_error, megabytes,
              farfield::method_name(report.method), report.order, report.leaf_size);
}

constexpr const char* counts_header =
    "                     | work, most |        the most on a rank: |  to neighbours  |  for the "
    "layout |\n"
    "name ranks    points |  over mean | peak MB   boxes  of in all |     MB messages |     MB "
    "messages |   error order\n";

void print_counts(const Communicator& comm, const Workload& workload) {
  reset_peak_memory();
  Case run(comm, workload);
  run.multiply();
  const double megabytes = comm.reduced(peak_megabytes(), MPI_MAX);
  const double error = run.error();
  const farfield::Report& report = run.report;
  if (comm.rank() != 0) return;
  std::printf("%-4s %5d %9" PRId64 " | %10.3f | %7.0f %7" PRId64 " %10" PRId64 " | %6.2f %8" PRId64
              " | %6.2f %8" PRId64 " | %7.1e %5d\n",
              workload.name.c_str(), comm.size(), workload.points, report.imbalance, megabytes,
              report.most_boxes_held, report.boxes,
              1e-6 * static_cast<double>(report.neighbour_traffic.bytes),
              report.neighbour_traffic.messages,
              1e-6 * static_cast<double>(report.layout_traffic.bytes),
              report.layout_traffic.messages, error, report.order);
}

std::vector<Workload> chosen_workloads() {
  char list[1024] = "";
  PetscInt count = 0;
  call(PetscOptionsGetString(nullptr, nullptr, "-workloads", list, sizeof list, nullptr));
  call(PetscOptionsGetInt(nullptr, nullptr, "-n", &count, nullptr));
  std::vector<std::string> names;
  std::vector<Workload> chosen;
  for (const Workload& workload : workloads()) {
    names.push_back(workload.name);
    if (list[0] == '\0' && workload.by_default) chosen.push_back(workload);
  }
  for (const auto name : farfield::io::split(list, ',')) {
    if (name.empty()) continue;
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) farfield::reject_unknown("workload", std::string(name), names);
    chosen.push_back(workloads()[found - names.begin()]);
  }
  for (Workload& workload : chosen) workload.points = count > 0 ? count : workload.points;
  return chosen;
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(farfield::petsc::guard([] {
    const std::vector<Workload> chosen = chosen_workloads();
    PetscBool counts = PETSC_FALSE;
    call(PetscOptionsGetBool(nullptr, nullptr, "-counts", &counts, nullptr));
    farfield::initialize(PETSC_COMM_WORLD);  // the yardstick gets the same threads
    const Communicator comm(PETSC_COMM_WORLD);
    if (comm.rank() == 0) std::fputs(counts ? counts_header : times_header, stdout);
    for (const Workload& workload : chosen) {
      (counts ? print_counts : print_times)(comm, workload);
      std::fflush(stdout);
    }
  }));
  PetscCall(PetscFinalize());
  return 0;
}
