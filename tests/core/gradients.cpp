#include <numeric>

#include "core/fixture.hpp"

using namespace test;

TEST_CASE("every built-in kernel's derivative matches difference quotients", "[gradients]") {
  const int dimension = GENERATE(1, 2, 3, 5);
  const Cloud sources = cube(40, dimension);
  const Cloud targets = cube(30, dimension, 2).moved({1}, {1.05});
  Values scales = cube(dimension, 1).moved({2}, {1.5}).coordinates;
  for (const Formula& formula : {Formula{"gaussian", scales},
                                 {"exponential", scales},
                                 {"matern", scales, 1.5},
                                 {"matern", scales, 2.5},
                                 {"matern", scales, 0.8},
                                 {"laplace", scales},
                                 {"inverse_power", scales, 1, 1.7},
                                 {"multiquadric", scales},
                                 {"inverse_multiquadric", scales},
                                 {"cauchy", scales},
                                 {"thin_plate", scales},
                                 {"spherical", {9}},
                                 {"polynomial", scales, 1, 3}}) {
    CAPTURE(formula.name, formula.nu, dimension);
    const int axis = dimension - 1;
    const Entry entry = entry_of(formula, dimension);
    const Entry quotient = [&](const double* x, const double* y) {
      const auto at = [&](double step) {
        Values moved(x, x + dimension);
        moved[axis] += step;
        return entry(moved.data(), y);
      };
      constexpr double h = 2e-4;
      return (8 * (at(h) - at(-h)) - (at(2 * h) - at(-2 * h))) / (12 * h);
    };
    const Matrix D(targets, sources, kernel_of(formula).derivative(axis));
    CHECK(D.error(quotient) < 1e-8);
    CHECK(D.transposed_error(quotient) < 1e-8);
  }
}

TEST_CASE("gradients keep the tolerance in every fast method", "[gradients]") {
  const Cloud points = normal_cloud(4000).moved({0.3});
  const Entry coulomb = [](const double* x, const double* y) {
    const double r = std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
    return r == 0 ? 0 : (y[1] - x[1]) / (r * r * r);
  };
  const Entry gaussian = [entry = entry_of({"gaussian", {0.5}}, 3)](const double* x,
                                                                    const double* y) {
    return 4 * (y[1] - x[1]) * entry(x, y);
  };
  for (const Method method : {Method::uniform, Method::chebyshev}) {
    CHECK(Matrix(points, points, kernel_of({"laplace"}).derivative(1), with(method, 1e-5, 100))
              .error(coulomb) <= 1e-5);
  }
  CHECK(Matrix(points, points, kernel_of({"gaussian", {0.5}}).derivative(1),
               with(Method::smooth, 1e-7))
            .error(gaussian) <= 1e-7);
}

TEST_CASE("a component that vanishes is small against the whole gradient", "[gradients]") {
  const Cloud flat = cube(5000).moved({1, 1, 0});
  const auto component = [&](int axis) {
    const Matrix D(flat, flat, kernel_of({"exponential"}).derivative(axis),
                   with(Method::uniform, 1e-6, 100));
    CHECK(D->report().tolerance_met);
    const Values sums = D * Values(5000, 1.0);
    return std::sqrt(std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0));
  };
  CHECK(component(2) <= 1e-6 * component(0));
}

TEST_CASE("Matern's derivative keeps its digits at any distance", "[gradients]") {
  const double nu = GENERATE(0.3, 0.5, 1.0, 1.2, 1.5, 2.5, 3.3, 60.0);
  const Cloud origin{1, {0.0}};
  Cloud distances{1, {}};
  for (int k = 0; k < 100; ++k) distances.coordinates.push_back(1e-12 * std::pow(1.34, k));
  const Values slopes =
      Matrix(distances, origin, kernel_of({"matern", {1}, nu}).derivative(0)) * Values{1.0};
  double worst = 0;
  for (int i = 0; i < distances.size(); ++i) {
    const long double rate = std::sqrt(2.0L * nu);
    const long double z = rate * distances[i][0];
    const long double exact = -2 * rate * std::pow(z / 2, nu) *
                              std::cyl_bessel_kl(std::abs(nu - 1.0L), z) / std::tgamma(1.0L * nu);
    worst = std::max(worst, static_cast<double>(std::abs(slopes[i] / exact - 1)));
  }
  CAPTURE(nu);
  CHECK(worst < 2e-13);
}

TEST_CASE("an outlier does not hide a short kernel's gradient from the planner", "[gradients]") {
  const Cloud points = cube(1, 2).moved({1e5}) + normal_cloud(5000, 2);
  const Entry slope = [entry = entry_of({"gaussian"}, 2)](const double* x, const double* y) {
    return (y[0] - x[0]) * entry(x, y);
  };
  const Matrix D(points, points, kernel_of({"gaussian"}).derivative(0), with(Method::smooth));
  CHECK(D->report().smooth_level > 10);
  CHECK(D.error(slope) <= 1e-6);
}
