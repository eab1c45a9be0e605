#include "farfield/dislocations.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "base/communicator.hpp"
#include "base/fail.hpp"
#include "base/random.hpp"
#include "base/stopwatch.hpp"
#include "errors.hpp"

namespace {

using farfield::Communicator;
using farfield::petsc::call;
using Triple = std::array<double, 3>;

constexpr const char* help =
    "Times the forces on hexagonal loops in a cube of 20,000 Å, with a core of 3 Å, at 1e-4.\n"
    "It gives the whole first call, and the best of the later ones, which keep its plan.\n"
    "-dnet_ options pass through.\n"
    "  -n COUNT     the segments (default 90000)\n"
    "  -radius R    of the loops (default 100)\n"
    "  -no_direct   leaves out the direct sum, and so the measured error\n";

Triple direction(std::uint64_t stream, std::int64_t loop) {
  Triple v{};
  for (int d = 0; d < 3; ++d) v[d] = 2 * farfield::random_uniform(3, stream, 3 * loop + d) - 1;
  return v;
}

Triple unit_cross(const Triple& a, const Triple& b) {
  const Triple c{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  const double size = std::hypot(c[0], c[1], c[2]);
  return {c[0] / size, c[1] / size, c[2] / size};
}

/// With random places, planes and Burgers vectors.
std::vector<double> make_loops(farfield::Slice loops, double radius) {
  std::vector<double> rows;
  for (std::int64_t loop = loops.begin; loop < loops.end; ++loop) {
    const Triple centre = direction(0, loop);
    const Triple u = unit_cross(direction(1, loop), direction(2, loop));
    const Triple v = unit_cross(u, direction(1, loop));
    for (int side = 0; side < 6; ++side) {
      for (const int corner : {side, (side + 1) % 6}) {
        for (int d = 0; d < 3; ++d)
          rows.push_back(1e4 * centre[d] + radius * (std::cos(corner * M_PI / 3) * u[d] +
                                                     std::sin(corner * M_PI / 3) * v[d]));
      }
      for (const double b : unit_cross(direction(3, loop), direction(4, loop)))
        rows.push_back(2.5 * b);
    }
  }
  return rows;
}

/// Returns the time of the first call.
double time_call(const Communicator& comm, DNET net, const char* name, int repeats,
                 const std::function<PetscErrorCode()>& sum) {
  std::vector<double> seconds;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const farfield::Stopwatch watch;
    call(sum());
    seconds.push_back(comm.reduced(watch.seconds(), MPI_MAX));
  }
  const std::string later =
      repeats > 1 ? farfield::text(std::fixed, std::setprecision(2), ", later ",
                                   *std::min_element(seconds.begin() + 1, seconds.end()), " s")
                  : "";
  const char* method = nullptr;
  PetscInt order = 0;
  double error = 0;
  call(DNETGetPlan(net, &method, &order, nullptr));
  call(DNETGetEstimatedError(net, &error, nullptr));
  call(PetscPrintf(PETSC_COMM_WORLD,
                   "%-7s %7.2f s%s   %s, order %" PetscInt_FMT ", estimated error %.1e\n", name,
                   seconds[0], later.c_str(), method, order, error));
  return seconds[0];
}

void run(const Communicator& comm) {
  PetscInt total = 90000;
  double radius = 100;
  PetscBool skips = PETSC_FALSE;
  call(PetscOptionsGetInt(nullptr, nullptr, "-n", &total, nullptr));
  call(PetscOptionsGetReal(nullptr, nullptr, "-radius", &radius, nullptr));
  call(PetscOptionsGetBool(nullptr, nullptr, "-no_direct", &skips, nullptr));
  const std::vector<double> rows =
      make_loops(farfield::even_slice(total / 6, comm.rank(), comm.size()), radius);
  const std::size_t count = rows.size() / 9;
  farfield::petsc::Owned<DNET, DNETDestroy> net;
  call(DNETCreate(PETSC_COMM_WORLD, net.out()));
  call(DNETSetMaterial(net, 1, 0.3, 3));
  call(DNETSetTolerance(net, 1e-4));
  call(DNETSetFromOptions(net));
  std::vector<double> fast(6 * count);
  std::vector<double> direct(6 * count);
  double energy = 0;
  const double seconds = time_call(comm, net, "forces", 3, [&] {
    call(DNETSetSegments(net, static_cast<PetscInt>(count), rows.data()));
    return DNETComputeForces(net, fast.data());
  });
  time_call(comm, net, "energy", 3, [&] { return DNETComputeEnergy(net, &energy); });
  if (skips) return;
  call(DNETSetMethod(net, "direct"));
  const double rival =
      time_call(comm, net, "forces", 1, [&] { return DNETComputeForces(net, direct.data()); });
  std::vector<double> squares(2);
  for (std::size_t k = 0; k < fast.size(); ++k) {
    squares[0] += std::pow(fast[k] - direct[k], 2);
    squares[1] += std::pow(direct[k], 2);
  }
  comm.reduce(squares, MPI_SUM);
  call(PetscPrintf(PETSC_COMM_WORLD, "%.1f times as fast as direct, and %.1e from it\n",
                   rival / seconds, std::sqrt(squares[0] / squares[1])));
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, help));
  PetscCall(farfield::petsc::guard([] { run(Communicator(PETSC_COMM_WORLD)); }));
  PetscCall(PetscFinalize());
  return 0;
}
