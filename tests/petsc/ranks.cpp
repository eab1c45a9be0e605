#include "petsc/fixture.hpp"

using namespace test;

TEST_CASE("bad input on one rank is returned by all", "[petsc]") {
  const bool last = rank() + 1 == ranks();
  const Cloud points = cube(2000, 2);
  OwnedMat K;
  CHECK_THAT(message_of([&] {
               return MatCreateFMM(world(), 5, 5, last ? 0 : 2, points[0], points[0], K.out());
             }),
             Contains("dimension must be"));
  Cloud spoilt = points;
  spoilt[1999][0] = HUGE_VAL;
  CHECK_THAT(message_of([&] {
               create_fmm(spoilt, spoilt, "", K.out());
               return 0;
             }),
             Contains("coordinate 0 of point 1999"));
  call(MatDestroy(K.out()));

  create_fmm(points, points, "-mat_fmm_method uniform", K.out());
  CHECK_THAT(message_of([&] { return MatFMMSetLengthScale(K, last ? -1 : 0.5); }),
             Contains("must be positive"));
  {
    const Options scope(last ? "-mat_fmm_tol 0" : "-mat_fmm_tol 1e-3");
    CHECK_THAT(message_of([&] { return MatSetFromOptions(K); }), Contains("tolerance must be"));
  }
  CHECK(error_of(K, {"gaussian"}, points, points) <= 1e-6);  // no rank has changed

  if (ranks() == 1) return;
  call(MatFMMSetNu(K, last ? 0.7 : 2.5));
  CHECK_THAT(message_of([&] { return MatFMMGetEstimatedError(K, nullptr); }),
             Contains("the ranks differ"));
}

TEST_CASE("a matrix on a sub-communicator, with all points on one of its ranks", "[petsc]") {
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(world(), rank() == 0 && ranks() > 1 ? MPI_UNDEFINED : 0, rank(), &comm);
  if (comm == MPI_COMM_NULL) return;
  {
    const OnRanks some(comm, Spread::all_on_last);
    const Cloud points = sphere(3000);
    OwnedMat K;
    create_fmm(points, points, "-mat_fmm_kernel laplace -mat_fmm_tol 1e-4 -mat_fmm_method uniform",
               K.out());
    CHECK(error_of(K, {"laplace"}, points, points) <= 1e-4);
  }
  MPI_Comm_free(&comm);
}
