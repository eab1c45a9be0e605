// Who starts and ends MPI, Kokkos and PETSc. Each order needs a process of its own.
#include <cstdio>
#include <optional>

#include "errors.hpp"
#include "farfield/operator.hpp"
#include "farfield/petsc.h"

namespace {

using farfield::petsc::call;

const double points[] = {0, 2};
/// Destroyed after main, and so after Kokkos in every order.
std::optional<farfield::Operator> survivor;

void require(bool condition, const char* what) {
  if (!condition) throw std::logic_error(what);
}

void use_core() {
  using View = Kokkos::View<const double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;
  double sums[2] = {};
  survivor.emplace(MPI_COMM_SELF, View(points, 2), farfield::builtin_kernel("laplace"));
  survivor->apply(View(points, 2),
                  Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>(sums, 2));
  require(std::abs(sums[0] + 4) < 1e-12, "the core's product");
}

Mat use_petsc() {
  Mat K = nullptr;
  double error = 1;
  call(PetscInitializeNoArguments());
  call(MatCreateFMM(PETSC_COMM_SELF, 2, 2, 1, points, points, &K));
  call(MatFMMGetEstimatedError(K, &error));
  require(error == 0, "the matrix's plan");
  return K;
}

/// It has no plan, but keeps its sorted points for the next.
Mat changed_matrix() {
  Mat K = nullptr;
  call(MatCreateFMM(PETSC_COMM_SELF, 2, 2, 1, points, points, &K));
  call(MatFMMSetMethod(K, "uniform"));
  call(MatFMMGetEstimatedError(K, nullptr));
  call(MatFMMSetLengthScale(K, 2));
  return K;
}

void end_petsc(Mat K) {
  call(MatDestroy(&K));
  call(PetscFinalize());
}

void run(const std::string& order, int argc, char** argv) {
  if (order == "library_starts_all") {
    use_core();
  } else if (order == "petsc_starts_mpi") {
    end_petsc(use_petsc());
  } else if (order == "program_starts_all") {
    MPI_Init(&argc, &argv);
    Kokkos::initialize(argc, argv);
    use_core();
    end_petsc(use_petsc());
    end_petsc(use_petsc());  // PETSc may start again while MPI lives
    int ended = 0;
    MPI_Finalized(&ended);
    require(Kokkos::is_initialized() && ended == 0, "Kokkos and MPI are the program's to end");
    Kokkos::finalize();
    MPI_Finalize();
  } else {
    require(order == "kokkos_ends_first", "a known order");
    Kokkos::initialize(argc, argv);
    Mat K = use_petsc();
    Mat changed = changed_matrix();
    Kokkos::finalize();
    call(MatDestroy(&changed));
    call(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
    require(MatFMMGetEstimatedError(K, nullptr) != 0, "an error once Kokkos has ended");
    end_petsc(K);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  run(argc > 1 ? argv[1] : "", argc, argv);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "failed: %s\n", error.what());
  return 1;
}
