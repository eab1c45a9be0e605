// Small cases of every method on the mock GPU, against independent sums.
#include "core/lines.hpp"
#include "farfield/functor.hpp"
#include "near/host_entries.hpp"
#include "support/tensors.hpp"

using namespace test;

static_assert(std::is_same_v<Kokkos::DefaultExecutionSpace, Kokkos::Mock>);

namespace {

struct Bump {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Real r2) const {
    return 1.0 / (1.0 + r2);
  }
};

bool has_launched(const mock::Counts& counts, const std::string& prefix) {
  const auto first = counts.kernels.lower_bound(prefix);
  return first != counts.kernels.end() && first->first.rfind(prefix, 0) == 0;
}

}  // namespace

TEST_CASE("every method keeps the tolerance on a device", "[device]") {
  struct Case {
    Method method;
    Formula formula;
    int dimension;
    double tolerance;
    /// Of a kernel that only the far field of this case launches.
    const char* label;
  };
  const Case each = GENERATE(
      Case{Method::direct, {"matern", {0.3}, 0.8}, 3, 1e-12, ""},
      Case{Method::uniform, {"laplace"}, 3, 1e-3, "farfield::transfer::hadamard"},
      Case{Method::uniform, {"thin_plate"}, 2, 1e-7, "farfield::transfer::hadamard"},
      Case{Method::uniform, {"exponential", {0.1}}, 1, 1e-9, "farfield::transfer::hadamard"},
      Case{Method::chebyshev, {"laplace"}, 2, 1e-5, "farfield::transfer::compressed"},
      Case{Method::chebyshev, {"polynomial"}, 2, 1e-6, ""},
      Case{Method::smooth, {"gaussian", {0.2}}, 2, 1e-5, "farfield::transfer::factored"},
      Case{Method::smooth, {"cauchy", {0.5}}, 2, 1e-4, ""},
      Case{Method::split, {"laplace"}, 3, 1e-2, "farfield::lattice::convolve"},
      Case{Method::split, {"thin_plate"}, 2, 1e-6, "farfield::lattice::convolve"},
      Case{Method::split, {"exponential", {0.1}}, 1, 1e-8, "farfield::lattice::convolve"},
      Case{Method::f3m, {"gaussian", {2}}, 4, 1e-3, ""},
      Case{Method::skeleton, {"cauchy"}, 2, 1e-4, ""});
  CAPTURE(farfield::method_name(each.method), each.formula.name, each.dimension);
  // Copies of one point take a path of their own.
  const Cloud points = cube(700, each.dimension) + cube(40, each.dimension).moved({0}, {0.3});
  const bool has_leaves = each.method == Method::uniform || each.method == Method::chebyshev;
  const Matrix K(points, points, each.formula,
                 with(each.method, each.tolerance, has_leaves ? std::optional(24) : std::nullopt));
  CHECK(K->report().method == each.method);
  CHECK(K.error() <= each.tolerance);

  mock::take_counts();
  K* Values(points.size(), 1.0);
  const mock::Counts counts = mock::take_counts();
  if (ranks() > 1) return;
  CHECK(has_launched(counts, each.label));
  const bool passes_on_host = each.method == Method::f3m || each.method == Method::skeleton;
  if (!passes_on_host) CHECK(counts.allocations == 0);
}

TEST_CASE("two point sets, transposes and blocks of columns on a device", "[device]") {
  const Cloud targets = normal_cloud(300, 2, 2).moved({0.3}, {0.5});
  const Cloud sources = cube(500, 2);
  const Formula formula{"matern", {0.3}};
  const Entry entry = entry_of(formula, 2);
  const Method method = GENERATE(Method::direct, Method::uniform, Method::skeleton);
  const Matrix K(targets, sources, formula, with(method, 1e-5, 24));
  CHECK(K.transposed_error(entry) <= 1e-5);
  Values weights;
  Values exact;
  for (const unsigned seed : {1, 2, 3}) {
    const Values column = normal_values(500, seed);
    const Values sums = exact_product(entry, targets, sources, column);
    weights.insert(weights.end(), column.begin(), column.end());
    exact.insert(exact.end(), sums.begin(), sums.end());
  }
  CHECK(relative_error(K * weights, exact) <= 1e-5);
}

TEST_CASE("functors, callbacks, gradients and tensor kernels on a device", "[device]") {
  const Cloud points = cube(500, 2);
  const Entry bump = entry_of({"cauchy"}, 2);
  const Settings settings = with(Method::uniform, 1e-4, 24);
  const farfield::Kernel functor = farfield::radial_kernel(Bump{});
  CHECK(Matrix(points, points, functor, settings).error(bump) <= 1e-4);

  const Entry slope = [&](const double* x, const double* y) {
    return 2 * (y[0] - x[0]) * std::pow(bump(x, y), 2);
  };
  CHECK(Matrix(points, points, functor.derivative(0), settings).error(slope) <= 1.5e-4);

  farfield::KernelTraits traits;
  traits.symmetric = traits.translation_invariant = true;
  const auto callback = [&](int, int m, const double* x, int n, const double* y, double* block) {
    for (int k = 0; k < m * n; ++k) block[k] = bump(x + k / n * 2, y + k % n * 2);
  };
  CHECK(Matrix(points, points, farfield::callback_kernel(callback, traits), settings).error(bump) <=
        1e-4);

  const Cloud space = cube(500);
  const Matrix stokes(space, space, farfield::builtin_kernel("stokeslet"),
                      with(Method::uniform, 1e-2, 24));
  CHECK(tensor_error([&](const Values& w) { return stokes * w; }, point_force(1), space, space) <=
        1e-2);
}

TEST_CASE("Views on the device, exact entries and errors", "[device]") {
  constexpr int count = 200;
  const Cloud cloud = cube(count, 2);
  const Values weights = normal_values(count, 1);
  const Entry entry = entry_of({"cauchy"}, 2);
  const Kokkos::View<double**> points("points", count, 2);
  const Kokkos::View<double*> in("in", count);
  const Kokkos::View<double*> out("out", count);
  const auto host_points = Kokkos::create_mirror_view(points);
  for (int k = 0; k < 2 * count; ++k) host_points(k / 2, k % 2) = cloud.coordinates[k];
  Kokkos::deep_copy(points, host_points);
  Kokkos::deep_copy(in, HostView<const double*>(weights.data(), count));
  const auto result = [&] {
    Values values(count);
    Kokkos::deep_copy(HostView<double*>(values.data(), count), out);
    return values;
  };

  const farfield::Operator K(MPI_COMM_SELF, points, kernel_of({"cauchy"}),
                             with(Method::uniform, 1e-4, 16));
  K.apply(in, out);
  const double error = relative_error(result(), exact_product(entry, cloud, cloud, weights));
  CHECK(error <= 1e-4);
  CHECK(K.estimate_product_error(in, out) == Approx(error).epsilon(1e-3));  // from all rows
  K.diagonal(out);
  CHECK(relative_error(result(), Values(count, 1.0)) < 1e-14);
  K.columns(7, out);
  const Values column = exact_product(entry, cloud, cloud.part(7, 8), {1});
  CHECK(relative_error(result(), column) < 1e-14);
  Values on_host(count);
  const farfield::PointList list = farfield::list_of(cloud.coordinates, 2);
  farfield::HostEntries(kernel_of({"cauchy"}), 2).fill(list, list.part(7, 1), on_host.data());
  CHECK(relative_error(on_host, column) < 1e-14);

  Kokkos::deep_copy(Kokkos::subview(in, std::pair(3, 4)), NAN);
  CHECK_THROWS_WITH(K.apply(in, out), Contains("weight 3 is NaN"));
}

TEST_CASE("dislocation forces and energy on a device", "[device]") {
  const Solid solid;
  const Cloud few = small_loops(3, 4, 0.1);
  CHECK(relative_error(Lines(few, solid).forces(), forces_by_quadrature(solid, few, 40)) < 1e-7);
  const Cloud many = small_loops(60, 4, 0.01);
  Lines exact(many, solid);
  Lines fast(many, solid, with(Method::uniform, 1e-2, 8));
  CHECK(relative_error(fast.forces(), exact.forces()) <= 1e-2);
  CHECK(fast.report.method == Method::uniform);
  CHECK(fast.energy() == Approx(exact.energy()).epsilon(1e-2));
}

TEST_CASE("a split kernel with a finer grid for a crowd, on a device", "[device]") {
  const Cloud sources = cube(200, 2) + cube(5000, 2, 2).moved({1e-3}, {0.4});
  const Cloud targets = sources.moved({1}, {1e-6});
  const Matrix K(targets, sources, {"laplace"}, with(Method::split, 1e-3));
  CHECK(K->report().levels > 1);
  CHECK(K.error() <= 1e-3);
}

TEST_CASE("a convolution on the host serves a device's vectors", "[device]") {
  const Cloud points = regular_grid({25, 16}).moved({0.1});
  CHECK(Matrix(points, points, {"matern"}, with(Method::lattice)).error() < 1e-12);
}
