#include <cmath>
#include <cstdio>

#include "base/random.hpp"
#include "base/stopwatch.hpp"
#include "errors.hpp"
#include "farfield/operator.hpp"
#include "farfield/regression.h"
#include "memory.hpp"
#include "workloads.hpp"

namespace {

using farfield::Communicator;
using farfield::petsc::call;

constexpr const char* help =
    "Times a fit of a million noisy values in the unit square: Matern 1.5, length scale 0.01, "
    "ridge "
    "0.01.\n"
    "  -n COUNT      another number of points\n"
    "  -iterations   in its place, a table of iterations with and without the preconditioner, on "
    "20,000 points\n";

struct Fit {
  PetscInt iterations = 0;
  double residual = 0;
  PetscBool converged = PETSC_FALSE;
  double seconds = 0;
};

Fit fit_waves(const Communicator& comm, const Workload& workload, double ridge,
              const char* preconditioner) {
  const farfield::Slice slice = farfield::even_slice(workload.points, comm.rank(), comm.size());
  const auto count = static_cast<int>(slice.size());
  const std::vector<double> points = make_points(workload, slice);
  std::vector<double> values(count);
  farfield::fill_normal(11, 0, slice.begin, values.data(), count);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = 0.1 * values[i] + std::sin(40 * points[2 * i]) * std::cos(25 * points[2 * i + 1]);

  const farfield::Stopwatch watch;
  farfield::petsc::OwnedMat matrix;
  call(MatCreateFMM(PETSC_COMM_WORLD, count, count, 2, points.data(), points.data(), matrix.out()));
  call(MatFMMSetKernel(matrix, workload.kernel.c_str()));
  call(MatFMMSetLengthScale(matrix, workload.length_scale));
  call(MatSetFromOptions(matrix));
  farfield::petsc::Owned<KRR, KRRDestroy> krr;
  call(KRRCreate(matrix, krr.out()));
  call(KRRSetValues(krr, 1, values.data()));
  call(KRRSetRidge(krr, ridge));
  KSP ksp = nullptr;
  PC pc = nullptr;
  call(KRRGetKSP(krr, &ksp));
  call(KSPGetPC(ksp, &pc));
  call(PCSetType(pc, preconditioner));
  call(KRRSetFromOptions(krr));
  call(KRRFit(krr));
  Fit fit;
  fit.seconds = watch.seconds();
  call(KRRGetConvergence(krr, &fit.iterations, &fit.residual, &fit.converged));
  return fit;
}

Workload in_square(const char* kernel, double length_scale, std::int64_t points) {
  return {"fit", "", kernel, length_scale, 0, Cloud::cube, 2, points, 1, false};
}

void print_iterations(const Communicator& comm, std::int64_t points) {
  call(PetscPrintf(PETSC_COMM_WORLD,
                   "| kernel | length scale | ridge 1 | 0.01 | 0.0001 |\n|---|---|---|---|---|\n"));
  for (const char* kernel : {"matern", "gaussian"}) {
    for (const double scale : {0.003, 0.03, 0.3, 3.0}) {
      std::string row;
      for (const double ridge : {1.0, 1e-2, 1e-4}) {
        for (const char* type : {PCVECCHIA, PCNONE}) {
          const Fit fit = fit_waves(comm, in_square(kernel, scale, points), ridge, type);
          row.append(fit.converged ? "" : "over ").append(std::to_string(fit.iterations));
          row.append(type == std::string(PCNONE) ? ") | " : " (");
        }
      }
      call(PetscPrintf(PETSC_COMM_WORLD, "| `%s` | %.3f | %s\n", kernel, scale, row.c_str()));
    }
  }
}

void print_large_fit(const Communicator& comm, std::int64_t points) {
  reset_peak_memory();
  const Fit fit = fit_waves(comm, in_square("matern", 0.01, points), 0.01, PCVECCHIA);
  call(PetscPrintf(
      PETSC_COMM_WORLD, "%" PetscInt_FMT " iterations, residual %.1e, %.1f s, %.0f MB on a rank\n",
      fit.iterations, fit.residual, fit.seconds, comm.reduced(peak_megabytes(), MPI_MAX)));
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(farfield::petsc::guard([] {
    PetscBool table = PETSC_FALSE;
    call(PetscOptionsGetBool(nullptr, nullptr, "-iterations", &table, nullptr));
    PetscInt points = table ? 20'000 : 1'000'000;
    call(PetscOptionsGetInt(nullptr, nullptr, "-n", &points, nullptr));
    farfield::initialize(PETSC_COMM_WORLD);
    (table ? print_iterations : print_large_fit)(Communicator(PETSC_COMM_WORLD), points);
  }));
  PetscCall(PetscFinalize());
  return 0;
}
