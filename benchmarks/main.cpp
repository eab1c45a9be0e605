#include <algorithm>
#include <cinttypes>
#include <cstdio>

#include "base/fail.hpp"
#include "base/spelling.hpp"
#include "base/stopwatch.hpp"
#include "case.hpp"
#include "farfield/operator.hpp"
#include "io/numbers.hpp"
#include "memory.hpp"
#include "timing.hpp"

namespace {

using farfield::Communicator;
using farfield::petsc::call;

constexpr const char* help =
    "Times products of MATFMM, and measures their error against exact sums.\n"
    "  -workloads A,B      which to run, by name or code; by default all but the grids and the "
    "largest\n"
    "  -list               shows the workloads, and runs none\n"
    "  -n COUNT            another number of points, on all ranks together\n"
    "  -repeats COUNT      the products to take the best of; 3 by default\n"
    "  -steps              the first result, and the best of three steps with moved points\n"
    "  -json               a line of JSON for each workload, in place of the tables\n"
    "  -counts             work, memory and messages in place of times, for more ranks than "
    "cores\n";

constexpr const char* counts_header =
    "                                             | work, most |        the most on a rank: |  to "
    "neighbours  |  for the "
    "layout |\n"
    "workload                     ranks    points |  over mean | peak MB   boxes  of in all |     "
    "MB messages |     MB "
    "messages |   error order\n";

void print_counts(const Communicator& comm, const Workload& workload) {
  reset_peak_memory();
  Case run(comm, workload);
  run.multiply();
  const double megabytes = comm.reduced(peak_megabytes(), MPI_MAX);
  const double error = run.error();
  const farfield::Report& report = run.report;
  if (comm.rank() != 0) return;
  std::printf("%-28s %5d %9" PRId64 " | %10.3f | %7.0f %7" PRId64 " %10" PRId64 " | %6.2f %8" PRId64
              " | %6.2f %8" PRId64 " | %7.1e %5d\n",
              workload.name.c_str(), comm.size(), workload.points, report.imbalance, megabytes,
              report.most_boxes_held, report.boxes,
              1e-6 * static_cast<double>(report.neighbour_traffic.bytes),
              report.neighbour_traffic.messages,
              1e-6 * static_cast<double>(report.layout_traffic.bytes),
              report.layout_traffic.messages, error, report.order);
}

constexpr const char* steps_header =
    "workload                     | first result, s | product, s | step, s  products    error\n";

void print_steps(const Communicator& comm, Workload workload) {
  workload.options += " -mat_fmm_products 1";
  Case run(comm, workload);
  const auto time_product = [&] {
    const farfield::Stopwatch watch;
    run.multiply();
    return comm.reduced(watch.seconds(), MPI_MAX);
  };
  const double first = time_product();
  const double product = std::min(first, time_product());
  const double step = std::min({run.time_step(0), run.time_step(1), run.time_step(2)});
  const double error = run.error();
  if (comm.rank() == 0)
    std::printf("%-28s | %15.2f | %10.3f | %7.2f %9.2f  %7.1e\n", workload.name.c_str(),
                run.report.setup_seconds + first, product, step, step / product, error);
}

std::vector<Workload> chosen_workloads(bool wants_all) {
  char list[1024] = "";
  PetscInt count = 0;
  call(PetscOptionsGetString(nullptr, nullptr, "-workloads", list, sizeof list, nullptr));
  call(PetscOptionsGetInt(nullptr, nullptr, "-n", &count, nullptr));
  std::vector<std::string> names;
  std::vector<Workload> chosen;
  for (const Workload& workload : workloads()) {
    names.push_back(workload.name);
    if (list[0] == '\0' && (workload.by_default || wants_all)) chosen.push_back(workload);
  }
  for (const auto name : farfield::io::split(list, ',')) {
    if (name.empty()) continue;
    const auto found = std::find_if(workloads().begin(), workloads().end(), [&](const Workload& w) {
      return w.name == name || w.code == name;
    });
    if (found == workloads().end()) farfield::reject_unknown("workload", std::string(name), names);
    chosen.push_back(*found);
  }
  for (Workload& workload : chosen) workload.points = count > 0 ? count : workload.points;
  return chosen;
}

bool is_set(const char* option) {
  PetscBool set = PETSC_FALSE;
  call(PetscOptionsGetBool(nullptr, nullptr, option, &set, nullptr));
  return set == PETSC_TRUE;
}

void print_list(const std::vector<Workload>& chosen) {
  for (const Workload& w : chosen) {
    if (is_set("-json")) {
      std::printf("{\"name\": \"%s\", \"code\": \"%s\"}\n", w.name.c_str(), w.code.c_str());
      continue;
    }
    std::printf("%-28s %-4s %s, length scale %g, %" PRId64
                " points in %d dimensions, tolerance %g\n",
                w.name.c_str(), w.code.c_str(), w.kernel.c_str(), w.length_scale, w.points,
                w.dimension, w.tolerance);
  }
}

void report_times(const Communicator& comm, const std::vector<Workload>& chosen) {
  PetscInt repeats = 3;
  call(PetscOptionsGetInt(nullptr, nullptr, "-repeats", &repeats, nullptr));
  if (repeats < 1) farfield::reject("-repeats must be at least 1, not ", repeats);
  const bool json = is_set("-json");
  const bool tables = comm.rank() == 0 && !json;
  if (tables) std::fputs(times_header, stdout);
  std::vector<Timing> timings;
  for (const Workload& workload : chosen) {
    timings.push_back(time_workload(comm, workload, static_cast<int>(repeats)));
    if (comm.rank() == 0) (json ? print_json : print_times)(timings.back());
    std::fflush(stdout);
  }
  if (tables) print_phases(timings);
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(farfield::petsc::guard([] {
    const std::vector<Workload> chosen = chosen_workloads(is_set("-list") && !is_set("-json"));
    if (is_set("-list")) return print_list(chosen);
    farfield::initialize(PETSC_COMM_WORLD);  // the machine's limits get the same threads
    const Communicator comm(PETSC_COMM_WORLD);
    const bool steps = is_set("-steps");
    if (!steps && !is_set("-counts")) return report_times(comm, chosen);
    if (comm.rank() == 0) std::fputs(steps ? steps_header : counts_header, stdout);
    for (const Workload& workload : chosen)
      steps ? print_steps(comm, workload) : print_counts(comm, workload);
  }));
  PetscCall(PetscFinalize());
  return 0;
}
