#include <algorithm>
#include <cmath>

#include "base/spelling.hpp"
#include "base/stopwatch.hpp"
#include "distributed/rows.hpp"
#include "farfield/fields.h"
#include "farfield/lowrank.h"
#include "farfield/operator.hpp"
#include "io/numbers.hpp"
#include "memory.hpp"
#include "shell.hpp"
#include "workloads.hpp"

namespace {

using farfield::Communicator;
using farfield::Stopwatch;
using farfield::petsc::call;
using farfield::petsc::Dense;
using farfield::petsc::OwnedMat;

constexpr const char* help =
    "Times spectra and fields, set-up included. -lra_, -grf_ and -mat_fmm_ options pass through.\n"
    "  -jobs A,B     square-root: the SVD and the root to 1e-2 of a Gaussian on 72,000 points of a "
    "sphere\n"
    "                eigenvalues: 100 of the exponential on 640,000 points of a cube\n"
    "                covariance: the errors of the sample covariances of that root's fields\n"
    "                rough: 16 exponential fields on a million points of a square\n"
    "  -n COUNT      another number of points\n";

/// A matrix with nothing planned yet.
struct Job {
  Job(const Communicator& comm, Workload workload) {
    PetscInt count = 0;
    call(PetscOptionsGetInt(nullptr, nullptr, "-n", &count, nullptr));
    if (count > 0) workload.points = count;
    points = {
        comm, workload.dimension,
        make_points(workload, farfield::even_slice(workload.points, comm.rank(), comm.size()))};
    reset_peak_memory();
    watch = Stopwatch();
    call(MatCreateFMM(PETSC_COMM_WORLD, points.count(), points.count(), points.width(), points[0],
                      points[0], matrix.out()));
    call(MatFMMSetKernel(matrix, workload.kernel.c_str()));
    call(MatFMMSetLengthScale(matrix, workload.length_scale));
    if (workload.tolerance > 0) call(MatFMMSetTolerance(matrix, workload.tolerance));
    call(MatSetFromOptions(matrix));
  }

  void print(const char* name, const char* measure, PetscInt count, double error) const {
    call(PetscPrintf(
        PETSC_COMM_WORLD, "%-22s %7.2f s %6.0f MB   %s %" PetscInt_FMT ", error %.1e\n", name,
        watch.seconds(), points.comm().reduced(peak_megabytes(), MPI_MAX), measure, count, error));
  }

  farfield::SpreadRows points;
  Stopwatch watch;
  OwnedMat matrix;
};

const Workload sphere{"sphere", "", "gaussian", 0.5, 0, Cloud::sphere, 3, 72'000, 1, false};
const Workload cube{"cube", "", "exponential", 1, 1e-5, Cloud::cube, 3, 640'000, 1, false};
const Workload square{"square", "", "exponential", 0.1, 0, Cloud::cube, 2, 1'000'000, 1, false};

void decompose(const Job& job, const char* name, const char* solver, std::optional<int> rank) {
  farfield::petsc::Owned<LRA, LRADestroy> lra;
  call(LRACreate(job.matrix, lra.out()));
  call(LRASetSolver(lra, solver));
  call(rank ? LRASetRank(lra, *rank) : LRASetAccuracy(lra, 1e-2));
  if (rank) call(LRASetOversampling(lra, 20));
  call(LRASetFromOptions(lra));
  call(rank ? LRAComputeEigenpairs(lra) : LRAComputeSVD(lra));
  PetscInt count = 0;
  const double* values = nullptr;
  double error = 0;
  call(LRAGetValues(lra, &count, &values));
  call(LRAGetError(lra, &error, nullptr));
  job.print(name, "rank", count, error);
  if (rank)
    call(PetscPrintf(PETSC_COMM_WORLD, "  values %.8g to %.8g\n", values[0], values[count - 1]));
}

struct Root {
  Root(const Job& job, int count) {
    call(GRFCreate(job.matrix, grf.out()));
    call(GRFSetCount(grf, count));
    call(GRFSetFromOptions(grf));
    call(GRFSetUp(grf));
    call(GRFGetPlan(grf, nullptr, &rank, &iterations));
    call(GRFGetError(grf, &error, nullptr));
  }

  void print(const Job& job, const char* name) const {
    job.print(name, rank > 0 ? "rank" : "iterations", std::max(rank, iterations), error);
  }

  farfield::petsc::Owned<GRF, GRFDestroy> grf;
  PetscInt rank = 0;
  PetscInt iterations = 0;
  double error = 0;
};

/// In the Frobenius norm, on 1,000 of the points.
void print_covariance_errors(const Job& job) {
  constexpr int part = 250;
  const Communicator& comm = job.points.comm();
  const Root root(job, 100'000);
  const std::vector<int> rows = job.points.draw(1000, 0);
  const std::vector<double> places = comm.all_gather(job.points.select(rows));
  const auto size = static_cast<int>(places.size() / 3);
  Dense sums(size, size);
  for (int done = part; done <= 100'000; done += part) {
    OwnedMat fields;
    call(GRFSample(root.grf, done - part, part, fields.out()));
    const farfield::petsc::HostMat drawn(fields, farfield::petsc::HostMat::read);
    Dense some(part, size);
    std::vector<double> own;
    for (const int row : rows) {
      for (int j = 0; j < part; ++j) own.push_back(drawn.view().column(j)[row]);
    }
    some.values = comm.all_gather(own);
    add_product(1, some.transposed(), some, sums);
    if (done != 1000 && done != 10'000 && done != 100'000) continue;
    double squares[2] = {};
    for (int k = 0; k < size * size; ++k) {
      const double* a = &places[std::size_t{3} * (k / size)];
      const double* b = &places[std::size_t{3} * (k % size)];
      const double exact =
          std::exp(-2 * std::pow(std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]), 2));
      squares[0] += std::pow(sums.values[k] / done - exact, 2);
      squares[1] += exact * exact;
    }
    job.print("sample covariance", "fields", done, std::sqrt(squares[0] / squares[1]));
  }
}

void run_job(const Communicator& comm, const std::string& name) {
  if (name == "square-root" || name == "J3") {
    decompose(Job(comm, sphere), "SVD", "randomized", std::nullopt);
    decompose(Job(comm, sphere), "SVD by Nystroem", "nystrom", std::nullopt);
    const Job job(comm, sphere);
    Root(job, 1).print(job, "root for fields");
  } else if (name == "eigenvalues" || name == "J4") {
    decompose(Job(comm, cube), "eigenvalues", "randomized", 100);
  } else if (name == "covariance") {
    print_covariance_errors(Job(comm, sphere));
  } else if (name == "rough") {
    const Job job(comm, square);
    const Root root(job, 16);
    root.print(job, "rough, set-up");
    OwnedMat fields;
    call(GRFSample(root.grf, 0, 16, fields.out()));
    root.print(job, "rough, with 16 fields");
  } else {
    farfield::reject_unknown("job", name, {"square-root", "eigenvalues", "covariance", "rough"});
  }
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(farfield::petsc::guard([] {
    char list[256] = "square-root,eigenvalues";
    call(PetscOptionsGetString(nullptr, nullptr, "-jobs", list, sizeof list, nullptr));
    farfield::initialize(PETSC_COMM_WORLD);
    for (const auto name : farfield::io::split(list, ','))
      run_job(Communicator(PETSC_COMM_WORLD), std::string(name));
  }));
  PetscCall(PetscFinalize());
  return 0;
}
