#include <malloc.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <map>
#include <random>

#include "errors.hpp"
#include "farfield/petsc.hpp"
#include "io/numbers.hpp"
#include "support/spelling.hpp"
#include "support/stopwatch.hpp"
#include "workloads.hpp"
#include "yardstick.hpp"

namespace {

using farfield::petsc::call;
using farfield::petsc::OwnedMat;
using farfield::petsc::OwnedVec;
using Seconds = std::map<std::string, double>;

constexpr const char* help =
    "Times products of MATFMM, best of 3, and measures their error against exact sums.\n"
    "  -workloads W1b,W2   which to run; W1a to W4b by default\n"
    "  -n COUNT            another number of points\n";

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

/// Written out here, so that the error is measured with none of the library's code.
double kernel_value(const Workload& workload, double r2) {
  r2 /= workload.length_scale * workload.length_scale;
  if (workload.kernel[0] == 'l') return r2 > 0 ? 1 / std::sqrt(r2) : 0;
  return std::exp(workload.kernel[0] == 'g' ? -r2 / 2 : -std::sqrt(r2));
}

/// Over 1,000 rows and all columns.
double measure_error(const Workload& workload, const std::vector<double>& points,
                     const std::vector<double>& weights, const std::vector<double>& sums) {
  const std::size_t count = workload.points;
  const std::size_t dimension = workload.dimension;
  const std::size_t step = std::max<std::size_t>(1, count / 1000);
  double error = 0;
  double norm = 0;
#pragma omp parallel for reduction(+ : error, norm)
  for (std::size_t i = 0; i < count; i += step) {
    std::vector<double> exact(workload.columns);
    for (std::size_t j = 0; j < count; ++j) {
      double r2 = 0;
      for (std::size_t d = 0; d < dimension; ++d) {
        r2 += std::pow(points[i * dimension + d] - points[j * dimension + d], 2);
      }
      const double value = kernel_value(workload, r2);
      for (std::size_t c = 0; c < exact.size(); ++c) exact[c] += value * weights[c * count + j];
    }
    for (std::size_t c = 0; c < exact.size(); ++c) {
      error += std::pow(sums[c * count + i] - exact[c], 2);
      norm += std::pow(exact[c], 2);
    }
  }
  return std::sqrt(error / norm);
}

void multiply(Mat matrix, const Workload& workload, std::vector<double>& weights,
              std::vector<double>& sums) {
  const int count = workload.points;
  if (workload.columns == 1) {
    OwnedVec x;
    OwnedVec y;
    call(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, count, weights.data(), x.out()));
    call(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, count, sums.data(), y.out()));
    call(MatMult(matrix, x, y));
    return;
  }
  OwnedMat x;
  OwnedMat y;
  call(MatCreateSeqDense(PETSC_COMM_SELF, count, workload.columns, weights.data(), x.out()));
  call(MatCreateSeqDense(PETSC_COMM_SELF, count, workload.columns, sums.data(), y.out()));
  call(MatMatMult(matrix, x, MAT_REUSE_MATRIX, PETSC_DEFAULT, y.out()));
}

void run(const Workload& workload) {
  const double y_per_second = yardstick_rate() / workload.points;
  reset_peak_memory();
  const std::vector<double> points = make_points(workload);
  std::vector<double> weights(static_cast<std::size_t>(workload.points) * workload.columns);
  std::vector<double> sums(weights.size());
  std::mt19937_64 generator(11);
  std::normal_distribution<double> normal;
  for (double& weight : weights) weight = normal(generator);

  Seconds phases;
  farfield::Stopwatch phase_watch;
  OwnedMat matrix;
  call(MatCreateFMM(PETSC_COMM_SELF, workload.points, workload.points, workload.dimension,
                    points.data(), points.data(), matrix.out()));
  call(MatFMMSetKernel(matrix, workload.kernel.c_str()));
  call(MatFMMSetLengthScale(matrix, workload.length_scale));
  call(MatFMMSetTolerance(matrix, workload.tolerance));
  call(MatSetFromOptions(matrix));
  call(MatFMMSetMonitor(matrix, [&](const farfield::Event& event) {
    if (event.done == 0) phase_watch = {};
    if (event.done == 1) phases[event.phase] += phase_watch.seconds();
  }));
  farfield::Report report;
  call(MatFMMGetReport(matrix, &report));

  double best = HUGE_VAL;
  Seconds best_phases;
  for (int repeat = 0; repeat < 3; ++repeat) {
    phases.clear();
    const farfield::Stopwatch watch;
    multiply(matrix, workload, weights, sums);
    if (const double seconds = watch.seconds(); seconds < best) {
      best = seconds;
      best_phases = phases;
    }
  }
  const double megabytes = peak_megabytes();
  std::printf(
      "%-4s %9d %8.2e | %6.0f %6.0f %7.3f | %6.0f %6.2f | %5.3f %6.3f %6.3f %5.3f %6.3f | "
      "%7.1e %7.1e | %5.0f | %s %d/%d\n",
      workload.name.c_str(), workload.points, y_per_second * workload.points, best * y_per_second,
      workload.target, best, report.setup_seconds * y_per_second, report.setup_seconds,
      best_phases["gather"] + best_phases["scatter"], best_phases["upward"],
      best_phases["transfer"], best_phases["downward"], best_phases["near_field"],
      measure_error(workload, points, weights, sums), report.estimated_error, megabytes,
      farfield::method_name(report.method), report.order, report.leaf_size);
  std::fflush(stdout);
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
    std::puts(
        "                        |        product        |    set-up     |        "
        "seconds by phase          |      error      |  peak | method\n"
        "name    points  pairs/s |      Y target seconds |      Y second |  sort upward "
        "transf  down   near | sampled  set-up |    MB | order/leaf");
    for (const Workload& workload : chosen) run(workload);
  }));
  PetscCall(PetscFinalize());
  return 0;
}
