// The library without PETSc: the potential at the centre of a charged ring, from Kokkos Views.
#include <cstdio>
#include <farfield/farfield.hpp>

int main() try {
  farfield::initialize();  // starts Kokkos and MPI, unless the program has
  const int n = 100000;
  const double radius = 2;
  const Kokkos::View<double**> points("points", n + 1, 2);  // the last stays at the centre
  const Kokkos::View<double*> charges("charges", n + 1);
  const Kokkos::View<double*> potentials("potentials", n + 1);
  Kokkos::parallel_for(
      "ring", n, KOKKOS_LAMBDA(int i) {
        points(i, 0) = radius * std::cos(2 * M_PI * i / n);
        points(i, 1) = radius * std::sin(2 * M_PI * i / n);
        charges(i) = 1.0 / n;
      });

  farfield::Settings settings;
  settings.tolerance = 1e-9;
  const farfield::Operator K(MPI_COMM_SELF, points, farfield::builtin_kernel("laplace"), settings);
  K.apply(charges, potentials);

  double centre = 0;
  Kokkos::deep_copy(centre, Kokkos::subview(potentials, n));
  std::printf("%s: %.12f at the centre, where -log(radius) = %.12f\n",
              farfield::method_name(K.report().method), centre, -std::log(radius));
  return std::abs(centre + std::log(radius)) < 1e-8 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
