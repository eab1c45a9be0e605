#include "core/fixture.hpp"

using namespace test;

TEST_CASE("Views of any layout serve, and the result may overwrite the weights", "[views]") {
  farfield::initialize();
  const int n = 300;
  const Cloud cloud = cube(n, 2);
  const Values weights = normal_values(n, 1);
  const Kokkos::View<double**, Kokkos::LayoutLeft, Kokkos::HostSpace> points("points", n, 2);
  const Kokkos::View<double**, Kokkos::LayoutRight, Kokkos::HostSpace> table("table", n, 3);
  for (int i = 0; i < n; ++i) {
    points(i, 0) = cloud[i][0];
    points(i, 1) = cloud[i][1];
    table(i, 1) = weights[i];
  }
  const farfield::Operator K(MPI_COMM_SELF, points, farfield::builtin_kernel("cauchy"),
                             with(Method::direct));
  Kokkos::deep_copy(points, 0.0);  // they were copied
  const auto middle = Kokkos::subview(table, Kokkos::ALL, 1);
  K.apply(middle, middle);
  Values got(n);
  for (int i = 0; i < n; ++i) {
    got[i] = table(i, 1);
    CHECK((table(i, 0) == 0 && table(i, 2) == 0));
  }
  CHECK(relative_error(got, exact_product(entry_of({"cauchy"}, 2), cloud, cloud, weights)) < 1e-13);
}
