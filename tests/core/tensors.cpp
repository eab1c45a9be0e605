#include "support/tensors.hpp"

#include <numeric>

#include "core/fixture.hpp"
#include "farfield/functor.hpp"

using namespace test;
using farfield::builtin_kernel;
using farfield::KernelTraits;

namespace {

double error_of(const Matrix& K, const Tensor& kernel, const Cloud& targets, const Cloud& sources) {
  CHECK(K->report().tolerance_met);
  return tensor_error([&](const Values& w) { return K * w; }, kernel, targets, sources);
}

/// Of 2 by 3, in two dimensions, with no symmetry, and a zero.
struct Skewed {
  template <class Points, class Real>
  KOKKOS_FUNCTION void operator()(Points x, Points y, Real (&block)[2][3]) const {
    const Real along = x[0] - y[0];
    const Real across = x[1] - y[1];
    const Real inverse = farfield::rsqrt(along * along + across * across);
    block[0][0] = inverse;
    block[0][1] = along * inverse;
    block[1][0] = (across + 1.0) * inverse;
    block[1][2] = along * across * inverse * inverse;
  }
};

const Tensor skewed{2, 3, [](const double* x, const double* y, double* block) {
                      const double along = x[0] - y[0];
                      const double across = x[1] - y[1];
                      const double r = std::hypot(along, across);
                      const double values[] = {
                          1 / r, along / r, 0, (across + 1) / r, 0, along * across / r / r};
                      for (int k = 0; k < 6; ++k) block[k] = r > 0 ? values[k] : 0;
                    }};

/// A symmetric matrix of blocks that are not symmetric.
const Tensor swirl{2, 2, [](const double* x, const double* y, double* block) {
                     const double bump =
                         std::exp(-std::pow(x[0] - y[0], 2) - std::pow(x[1] - y[1], 2));
                     const double values[] = {1, x[0] - y[0], y[0] - x[0], 2};
                     for (int k = 0; k < 4; ++k) block[k] = bump * values[k];
                   }};

farfield::Kernel callback_of(const Tensor& tensor, const KernelTraits& traits) {
  const auto fill = [tensor](int dimension, int m, const double* x, int n, const double* y,
                             double* blocks) {
    for (int k = 0; k < m * n; ++k)
      tensor.fill(x + k / n * dimension, y + k % n * dimension,
                  blocks + k * tensor.rows * tensor.columns);
  };
  return farfield::tensor_callback_kernel(fill, {tensor.rows, tensor.columns}, traits);
}

double asymmetry(const Matrix& K, std::size_t size) {
  const Values u = normal_values(size, 5);
  const Values v = normal_values(size, 6);
  const Values ku = K * u;
  const Values kv = K * v;
  const auto dot = [](const Values& a, const Values& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  return std::abs(dot(v, ku) - dot(u, kv)) / std::sqrt(dot(ku, ku));
}

}  // namespace

TEST_CASE("the Stokeslet and Kelvin's kernel keep the promise", "[tensors]") {
  const Cloud cloud = cube(6000) + cube(100);  // with copies
  const Cloud clusters = nested(5000, 3, 3, 0.1);
  const Cloud shell = sphere(3000);
  const farfield::Kernel stokeslet = builtin_kernel("stokeslet");
  for (const double tolerance : {1e-3, 1e-8}) {
    const Matrix K(cloud, cloud, stokeslet, with(Method::uniform, tolerance, 100));
    CHECK(error_of(K, point_force(1), cloud, cloud) <= tolerance);
  }
  const Matrix direct(cloud, cloud, stokeslet, with(Method::direct));
  CHECK(error_of(direct, point_force(1), cloud, cloud) < 1e-13);
  const Matrix chebyshev(shell, shell, stokeslet, with(Method::chebyshev, 1e-2, 60));
  CHECK(error_of(chebyshev, point_force(1), shell, shell) <= 1e-2);

  farfield::KernelParameters parameters;
  parameters.poisson = 0.25;
  const Matrix kelvin(shell, clusters, builtin_kernel("kelvin", parameters).with_length_scale(3),
                      with(Method::uniform, 1e-5, 50));
  CHECK(error_of(kelvin, point_force(2, 3), shell, clusters) <= 1e-5);
  CHECK(tensor_error([&](const Values& w) { return kelvin.transposed_times(w); }, point_force(2, 3),
                     clusters, shell) <= 1e-5);
}

TEST_CASE("a symmetric tensor kernel gives a symmetric matrix", "[tensors]") {
  const Cloud clusters = nested(4000, 3, 3, 0.2);
  const Matrix K(clusters, clusters, builtin_kernel("stokeslet"),
                 in_double(with(Method::uniform, 1e-3, 30)));
  CHECK(error_of(K, point_force(1), clusters, clusters) <= 1e-3);
  CHECK(asymmetry(K, 12000) < 1e-12);

  KernelTraits traits;
  traits.symmetric = traits.translation_invariant = traits.smooth = traits.thread_safe = true;
  const Cloud plane = cube(1200, 2).moved({3});
  for (const Method method : {Method::uniform, Method::smooth, Method::direct}) {
    const Matrix S(plane, plane, callback_of(swirl, traits), with(method, 1e-7, 40));
    CHECK(error_of(S, swirl, plane, plane) <= 1e-7);
    CHECK(asymmetry(S, 2400) < 1e-12);
  }
}

TEST_CASE("a symmetric block is transferred in six parts, not nine", "[tensors]") {
  const Cloud cloud = cube(1500);
  const auto transfer_flops = [&](bool declared) {
    KernelTraits traits;
    traits.translation_invariant = true;
    traits.homogeneity = -1;
    traits.symmetric_blocks = declared;
    Settings settings = with(Method::uniform, 1e-2, 60);
    settings.order = 4;
    const Matrix K(cloud, cloud, callback_of(point_force(1), traits), settings);
    CHECK(error_of(K, point_force(1), cloud, cloud) <= 1e-2);
    return K.flops(1, "transfer");
  };
  CHECK(transfer_flops(true) / transfer_flops(false) == Approx(6.0 / 9).epsilon(0.05));
}

TEST_CASE("blocks may be rectangular, from a functor or a callback", "[tensors]") {
  const Cloud sources = normal_cloud(2500, 2);
  const Cloud targets = cube(1500, 2) + sources.part(0, 50);
  KernelTraits traits;
  traits.singular = true;
  traits.translation_invariant = GENERATE(true, false);
  for (const auto& kernel :
       {farfield::tensor_kernel<2, 3>(Skewed{}, traits), callback_of(skewed, traits)}) {
    const Matrix K(
        targets, sources, kernel,
        with(traits.translation_invariant ? Method::uniform : Method::chebyshev, 1e-3, 50));
    CHECK(error_of(K, skewed, targets, sources) <= 1e-3);
    CHECK(tensor_error([&](const Values& w) { return K.transposed_times(w); }, skewed.transposed(),
                       sources, targets) <= 1e-3);
    const Values weights = normal_values(7500, 3);
    Values twice = weights;
    for (const double weight : weights) twice.push_back(-2 * weight);
    const Values one = K * weights;
    const Values both = K * twice;
    CHECK(Values(both.begin(), both.begin() + 3100) == one);
    CHECK(both.back() == Approx(-2 * one.back()));
  }
}

TEST_CASE("what a tensor kernel cannot be or do is refused", "[tensors]") {
  const Cloud plane = cube(300, 2);
  const Cloud space = cube(300);
  KernelTraits traits;
  traits.symmetric = true;
  CHECK_THROWS_WITH(callback_of(skewed, traits), Contains("2 by 3 cannot be declared symmetric"));
  CHECK_THROWS_WITH(callback_of({17, 1, nullptr}, {}), Contains("1 to 16 rows"));
  traits.symmetric_blocks = true;
  CHECK_THROWS_WITH(Matrix(plane, plane, callback_of(swirl, traits)),
                    Contains("to have symmetric blocks"));
  CHECK_THROWS_WITH(
      Matrix(plane, plane, farfield::tensor_kernel<2, 3>(Skewed{})) * Values(900, 1.0),
      Contains("declare it singular"));
  const farfield::Kernel stokeslet = builtin_kernel("stokeslet");
  CHECK_THROWS_WITH(Matrix(plane, plane, stokeslet), Contains("3 dimensions"));
  CHECK_THROWS_WITH(Matrix(space, space, stokeslet, with(Method::skeleton)),
                    Contains("scalar kernel"));
  CHECK_THROWS_WITH(Matrix(space, space, stokeslet.derivative(0)), Contains("only scalar kernels"));
  Values weights(900, 1.0);
  weights[700] = NAN;
  CHECK_THROWS_WITH(Matrix(space, space, stokeslet) * weights, Contains("weight 700 "));
}
