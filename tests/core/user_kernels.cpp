#include <atomic>

#include "core/fixture.hpp"
#include "farfield/functor.hpp"

using namespace test;
using farfield::KernelTraits;
using farfield::Point;

namespace {

struct Yukawa {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Real r2) const {
    const Real r = farfield::sqrt(r2);
    return farfield::exp(-r) / r;
  }
};

/// (x - y)[0] / r³ + drift / r. Antisymmetric and homogeneous without the drift.
struct Dipole {
  double drift;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(Point<Real> x, Point<Real> y) const {
    Real r2(0.0);
    for (int d = 0; d < x.size(); ++d) r2 += (x[d] - y[d]) * (x[d] - y[d]);
    return ((x[0] - y[0]) / r2 + drift) / farfield::sqrt(r2);
  }
};

struct WideAtRight {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Point<Real> x, Point<Real> y) const {
    const Real a = x[0] - y[0];
    const Real b = x[1] - y[1];
    return farfield::exp(-farfield::sqrt(a * a + b * b) / (0.2 + x[0] + 0.5 * y[1]));
  }
};

struct Taxicab {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Point<Real> x, Point<Real> y) const {
    return farfield::abs(x[0] - y[0]) + farfield::abs(x[1] - y[1]);
  }
};

struct EveryFunction {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Point<Real> x, Point<Real> y) const {
    using namespace farfield;
    const Real t = 1.0 + x[1] * y[0];
    return select(y[2] < Real(0.5), sin(t) * log(t), cos(t) + erf(t)) + pow(t, t) + abs(-rsqrt(t));
  }
};

/// The same for wide packs, as a kernel of the distance, with each kind of condition.
struct EveryOperation {
  bool on;

  template <class Real>
  KOKKOS_FUNCTION Real operator()(Real r2) const {
    using namespace farfield;
    const Real t = 1.0 + r2;
    const Real waves =
        select((t > Real(0.5) && t < Real(9.0)) || !(t >= Real(0.0)), sin(t) + cos(t), Real(9.0));
    return waves + select(on, log(t), 0.0) + select(!on, 7.0, erf(t)) + pow(t, -0.7) +
           pow(2.0, -t) + abs(-rsqrt(t)) + exp(-t) / sqrt(t);
  }
};

/// Odd and steep, so that its sums on a grid cancel.
struct InverseCube {
  template <class Real>
  KOKKOS_FUNCTION Real operator()(Point<Real> x, Point<Real> y) const {
    const Real step = x[0] - y[0];
    const Real r2 = step * step + (x[1] - y[1]) * (x[1] - y[1]);
    return step / (r2 * r2);
  }
};

double distance(const double* x, const double* y) {
  return std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
}

Entry dipole(double drift) {
  return [drift](const double* x, const double* y) {
    const double r = distance(x, y);
    return r == 0 ? 0 : (x[0] - y[0]) / (r * r * r) + drift / r;
  };
}

farfield::Kernel by_callback(const Entry& entry, const KernelTraits& traits = {}) {
  return farfield::callback_kernel(
      [entry](int dimension, int m, const double* x, int n, const double* y, double* block) {
        for (int k = 0; k < m * n; ++k)
          block[k] = entry(x + k / n * dimension, y + k % n * dimension);
      },
      traits);
}

KernelTraits declare(std::initializer_list<bool KernelTraits::*> flags) {
  KernelTraits traits;
  for (const auto flag : flags) traits.*flag = true;
  return traits;
}

const Settings deep = with(Method::uniform, 1e-6, 30);

}  // namespace

TEST_CASE("a radial functor runs fast, with length scales, and its pole counts as 0", "[user]") {
  const Cloud points = normal_cloud(5000);
  const Entry yukawa = [](const double* x, const double* y) {
    const double r = distance(x, y) / 2;
    return r == 0 ? 0 : std::exp(-r) / r;
  };
  const auto kernel = farfield::radial_kernel(Yukawa{}).with_length_scale(2);
  CHECK(Matrix(points, points, kernel, deep).error(yukawa) <= 1e-6);
  CHECK(Matrix(points, points, kernel, with(Method::split)).error(yukawa) <= 1e-6);
}

TEST_CASE("a functor's functions keep the tolerance in each precision", "[user]") {
  const Cloud points = cube(2000);
  const Entry every = [](const double* x, const double* y) {
    const double t = 1 + std::pow(distance(x, y), 2);
    return std::sin(t) + std::cos(t) + std::log(t) + std::erf(t) + std::pow(t, -0.7) +
           std::pow(2, -t) + (1 + std::exp(-t)) / std::sqrt(t);
  };
  // One leaf, so that the direct sums make all of the error.
  const auto error_at = [&](double tolerance) {
    const auto kernel = farfield::radial_kernel(EveryOperation{true});
    return Matrix(points, points, kernel, with(Method::uniform, tolerance, 5000)).error(every, 50);
  };
  CHECK(error_at(1e-4) < 5e-7);
  CHECK(error_at(1e-6) < 2e-7);
  CHECK(error_at(1e-7) < 1e-8);
  CHECK(error_at(1e-10) < 1e-14);
}

TEST_CASE("the check sees the rounding of floats where sums cancel", "[user]") {
  Cloud grid{2, Values(8000)};
  for (int i = 0; i < grid.size(); ++i) grid[i][0] = 1e-4 * i;
  const auto traits = declare({&KernelTraits::antisymmetric, &KernelTraits::translation_invariant,
                               &KernelTraits::singular});
  const Matrix K(grid, grid, farfield::functor_kernel(InverseCube{}, traits),
                 with(Method::uniform, 1e-5, 40));
  const Entry exact = [](const double* x, const double* y) {
    return *x == *y ? 0 : 1 / ((*x - *y) * (*x - *y) * (*x - *y));
  };
  const Values ones(4000, 1.0);
  CHECK(relative_error(K * ones, exact_product(exact, grid, grid, ones)) <= 1e-5);
}

TEST_CASE("an antisymmetric, homogeneous kernel and its transpose", "[user]") {
  const Cloud points = nested(4000, 3, 2, 0.2);
  KernelTraits traits = declare({&KernelTraits::antisymmetric, &KernelTraits::translation_invariant,
                                 &KernelTraits::singular, &KernelTraits::thread_safe});
  traits.homogeneity = -2;
  for (const auto& kernel :
       {farfield::functor_kernel(Dipole{0}, traits), by_callback(dipole(0), traits)}) {
    const Matrix K(points, points, kernel, deep);
    CHECK(K.error(dipole(0)) <= 1e-6);
    CHECK(K.transposed_error(dipole(0)) <= 1e-6);
  }
}

TEST_CASE("a kernel without symmetry, on one point set or two", "[user]") {
  const Cloud sources = cube(3000);
  const Cloud others = sphere(2000);
  const Cloud& targets = GENERATE(true, false) ? sources : others;
  const auto traits = declare({&KernelTraits::translation_invariant, &KernelTraits::singular});
  for (const auto& kernel :
       {farfield::functor_kernel(Dipole{9}, traits), by_callback(dipole(9), traits)}) {
    const Matrix K(targets, sources, kernel, with(Method::uniform, 1e-4, 30));
    CHECK(K.error(dipole(9)) <= 1e-4);
    CHECK(K.transposed_error(dipole(9)) <= 1e-4);
  }
}

TEST_CASE("a callback that declares nothing gets the exact sum, from one thread at a time",
          "[user]") {
  const Cloud points = cube(700).moved({1}, {10});
  std::atomic<int> inside = 0;
  std::atomic<bool> overlapped = false;
  const Entry uneven = [](const double* x, const double* y) {
    return x[0] * x[0] + std::sin(y[1]);
  };
  const Entry watched = [&](const double* x, const double* y) {
    if (++inside > 1) overlapped = true;
    const double value = uneven(x, y);
    --inside;
    return value;
  };
  const Matrix K(points, points, by_callback(watched));
  CHECK(K->report().method == Method::direct);
  CHECK(K.error(uneven) < 1e-13);
  CHECK(K.transposed_error(uneven) < 1e-13);
  CHECK_FALSE(overlapped);
  CHECK_THROWS_WITH(Matrix(points, points, by_callback(uneven), deep),
                    Contains("translation-invariant"));
}

TEST_CASE("a callback sees coordinates divided by the length scales", "[user]") {
  const Cloud points = cube(2000).moved({100}, {4e6});
  const Formula formula{"exponential", {30, 50, 70}};
  const auto traits = declare({&KernelTraits::symmetric, &KernelTraits::translation_invariant});
  const auto kernel =
      by_callback(entry_of({"exponential"}, 3), traits).with_length_scales({30, 50, 70});
  CHECK(Matrix(points, points, kernel, with(Method::direct)).error(entry_of(formula, 3)) < 1e-14);
  CHECK(Matrix(points, points, kernel, deep).error(entry_of(formula, 3)) <= 1e-6);
}

TEST_CASE("chebyshev serves a kernel that is not translation-invariant", "[user]") {
  const Cloud points = cube(4000, 2);
  const Entry wide_at_right = [](const double* x, const double* y) {
    return std::exp(-std::hypot(x[0] - y[0], x[1] - y[1]) / (0.2 + x[0] + 0.5 * y[1]));
  };
  const Matrix K(points, points, farfield::functor_kernel(WideAtRight{}),
                 with(Method::chebyshev, 1e-6, 100));
  CHECK(K->report().levels >= 4);
  CHECK(K.error(wide_at_right) <= 1e-6);
  CHECK(K.transposed_error(wide_at_right) <= 1e-6);
}

TEST_CASE("functors have gradients, and callbacks say that they have none", "[user]") {
  const Cloud sources = cube(200);
  const Cloud targets = cube(50, 3, 2).moved({1}, {1.1, 0, 0});
  const auto traits = declare({&KernelTraits::translation_invariant});
  const farfield::Kernel kernels[] = {
      farfield::radial_kernel(Yukawa{}), farfield::functor_kernel(Dipole{2}, traits),
      farfield::functor_kernel(WideAtRight{}), farfield::functor_kernel(EveryFunction{})};
  const Values weights = normal_values(200, 1);
  for (const farfield::Kernel& bare : kernels) {
    const auto kernel = bare.with_length_scales({2, 3, 0.7});
    const auto sums_at = [&](double step) {
      return Matrix(targets.moved({1}, {0, step, 0}), sources, kernel) * weights;
    };
    Values quotients = sums_at(1e-5);
    const Values behind = sums_at(-1e-5);
    for (int i = 0; i < 50; ++i) quotients[i] = (quotients[i] - behind[i]) / 2e-5;
    CHECK(relative_error(Matrix(targets, sources, kernel.derivative(1)) * weights, quotients) <
          1e-7);
  }
  CHECK_THROWS_WITH(Matrix(targets, sources, by_callback(dipole(0)).derivative(0)),
                    Contains("a kernel of its own"));
}

TEST_CASE("abs has the slope 0 at 0, so that a symmetric kernel's gradient is antisymmetric",
          "[user]") {
  const Cloud points{2, {0, 0, 0, 1, 1, 0}};
  const auto traits = declare({&KernelTraits::symmetric, &KernelTraits::translation_invariant});
  const Values slopes =
      Matrix(points, points, farfield::functor_kernel(Taxicab{}, traits).derivative(0)) *
      Values(3, 1.0);
  CHECK(slopes == Values{-1, -1, 2});
}

TEST_CASE("the scalar sums of a device are right on the host too", "[user]") {
  using namespace farfield::detail;
  const auto traits = declare({&KernelTraits::translation_invariant, &KernelTraits::singular});
  const farfield::Kernel scalar("scalar", false, [traits](const Values& /*length_scales*/) {
    return BoundKernel{make_evaluator<double>(General<Dipole>{{9}, true}), traits};
  });
  const Cloud points = nested(1500, 3, 2, 0.2);
  CHECK(Matrix(points, points, scalar, with(Method::uniform, 1e-3, 30)).error(dipole(9)) <= 1e-3);
}

TEST_CASE("false declarations are refused", "[user]") {
  const Cloud points = cube(100);
  const Entry uneven = [](const double* x, const double* y) { return 1 + x[0] + 2 * y[1]; };
  const auto build = [&](const KernelTraits& traits) {
    Matrix(points, points, by_callback(uneven, traits));
  };
  CHECK_THROWS_WITH(build(declare({&KernelTraits::symmetric})), Contains("declared symmetric"));
  CHECK_THROWS_WITH(build(declare({&KernelTraits::antisymmetric})),
                    Contains("declared antisymmetric"));
  CHECK_THROWS_WITH(build(declare({&KernelTraits::translation_invariant})),
                    Contains("translation"));
  const Entry short_and_skew = [](const double* x, const double* y) {
    return std::exp(-std::pow(1e3 * distance(x, y), 2)) * (1 + x[0] - y[0]);
  };
  const auto even = declare({&KernelTraits::symmetric, &KernelTraits::translation_invariant});
  CHECK_THROWS_WITH(Matrix(points, points, by_callback(short_and_skew, even)),
                    Contains("declared symmetric"));
  KernelTraits traits;
  traits.homogeneity = 1;
  CHECK_THROWS_WITH(build(traits), Contains("declared homogeneous"));
  traits.dimension = 2;
  CHECK_THROWS_WITH(build(traits), Contains("in 2 dimensions, not 3"));
}

TEST_CASE("NaN or infinity from a kernel is an error that says where", "[user]") {
  const Cloud points = cube(900);
  const double bad = GENERATE(NAN, HUGE_VAL);
  const Entry spoilt = [&](const double* x, const double* y) {
    return x[0] == points[12][0] && y[0] == points[345][0] ? bad : 1;
  };
  const Matrix K(points, points, by_callback(spoilt));
  CHECK_THROWS_WITH(K * Values(900, 1.0), Contains("for target 12 and source 345"));
  CHECK_THROWS_WITH(K.transposed_times(Values(900, 1.0)), Contains("for target 12 and source 345"));

  const auto invariant = declare({&KernelTraits::translation_invariant});
  const Entry far_away = [&](const double* x, const double* y) {
    return distance(x, y) > 1 ? bad : 1;
  };
  CHECK_THROWS_WITH(Matrix(points, points, by_callback(far_away, invariant), deep),
                    Contains("for target"));
  const Entry beyond = [&](const double* x, const double* y) {
    return std::abs(x[0] - y[0]) > 1 ? bad : 1;
  };
  Settings high = deep;
  high.order = 12;
  CHECK_THROWS_WITH(Matrix(points, points, by_callback(beyond, invariant), high),
                    Contains("for y - x = ("));
  CHECK_THROWS_WITH(Matrix(points, points, farfield::functor_kernel(Dipole{0})) * Values(900, 1.0),
                    Contains("declare it singular"));
}

TEST_CASE("an exception from a callback reaches the caller", "[user]") {
  const Cloud points = cube(500);
  const Entry failing = [](const double*, const double*) -> double {
    throw std::domain_error("mine");
  };
  const OnRanks alone(MPI_COMM_SELF);
  const int columns = GENERATE(1, 3);
  CHECK_THROWS_AS(Matrix(points, points, by_callback(failing)) * Values(500UL * columns, 1.0),
                  std::domain_error);
}
