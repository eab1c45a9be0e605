#include <fftw3.h>

#include <atomic>
#include <thread>

#include "base/communicator.hpp"
#include "core/fixture.hpp"
#include "support/cancelling.hpp"

using namespace test;

TEST_CASE("NaN or infinity in points or weights is an error that says where", "[errors]") {
  const double bad = GENERATE(NAN, HUGE_VAL, -HUGE_VAL);
  const Cloud good = cube(2000) + cube(1000).moved({0});
  Cloud spoilt = good;
  spoilt[17][2] = bad;
  CHECK_THROWS_WITH(Matrix(spoilt, spoilt, {"laplace"}), Contains("coordinate 2 of point 17"));
  CHECK_THROWS_WITH(Matrix(spoilt, good, {"laplace"}), Contains("coordinate 2 of target 17"));
  CHECK_THROWS_WITH(Matrix(good, spoilt, {"laplace"}), Contains("coordinate 2 of source 17"));

  const Matrix K(good, good, {"laplace"}, with(GENERATE(Method::direct, Method::uniform)));
  for (const int row : {42, 2500}) {  // the second is one of many copies
    Values weights(2UL * 3000, 1.0);
    weights[3000 + row] = bad;
    CHECK_THROWS_WITH(K * weights, Contains("weight " + std::to_string(row) + " of column 1"));
  }
  CHECK(K.error() <= 1e-6);
}

TEST_CASE("an overflow is an error", "[errors]") {
  const Cloud points = cube(10);
  CHECK_THROWS_WITH(Matrix(points, points, {"gaussian"}) * Values(10, 1e308),
                    Contains("overflows"));
  const Cloud huge = points.moved({1e200});
  CHECK_THROWS_WITH(Matrix(huge, huge, {"laplace"}), Contains("past the limit"));
}

TEST_CASE("settings and kernels out of range are refused", "[errors]") {
  const Cloud points = cube(10);
  const auto build = [&](const Formula& f, const Settings& s = {}) {
    Matrix(points, points, kernel_of(f), s);
  };
  for (const double tolerance : {0.0, -1.0, 1e-13, 0.5, std::nan("")}) {
    CHECK_THROWS_WITH(build({"laplace"}, with(Method::automatic, tolerance)),
                      Contains("tolerance"));
  }
  for (const int order : {0, -2, 21}) {
    Settings settings;
    settings.order = order;
    CHECK_THROWS_WITH(build({"laplace"}, settings), Contains("order must be from 1 to 20"));
  }
  CHECK_THROWS_WITH(build({"laplace"}, with(Method::uniform, 1e-6, 0)), Contains("leaf size"));
  for (const double scale : {0.0, -1.0, HUGE_VAL, std::nan("")}) {
    CHECK_THROWS_WITH(build({"gaussian", {scale}}), Contains("length scale"));
  }
  CHECK_THROWS_WITH(build({"gaussian", {1, 2}}), Contains("2 length scales"));
  CHECK_THROWS_WITH(build({"matern", {1}, 0}), Contains("nu"));
  CHECK_THROWS_WITH(build({"polynomial", {1}, 1, 2.5}), Contains("whole number"));
  CHECK_THROWS_WITH(build({"gausian"}), Contains("did you mean 'gaussian'"));
  CHECK_THROWS_WITH(Matrix(cube(5, 2), points, {"laplace"}), Contains("2 coordinates"));
  const Cloud high = cube(10, 4);
  CHECK_THROWS_WITH(Matrix(high, high, {"laplace"}, with(Method::uniform)), Contains("not 4"));
}

TEST_CASE("arrays of the wrong shape are refused", "[errors]") {
  const OnRanks alone(MPI_COMM_SELF);
  const Matrix K(cube(4), cube(6), {"laplace"});
  Values data(12);
  using View = HostView<double**>;
  CHECK_THROWS_WITH(K->apply(View(data.data(), 4, 1), View(data.data(), 4, 1)),
                    Contains("4 rows, for 6"));
  CHECK_THROWS_WITH(K->apply(View(data.data(), 6, 1), View(data.data(), 6, 1)),
                    Contains("6 rows, for 4"));
  CHECK_THROWS_WITH(K->apply(View(data.data(), 6, 2), View(data.data(), 4, 1)),
                    Contains("2 columns"));
}

TEST_CASE("a size past memory is refused before anything is read or allocated", "[errors]") {
  const double only = 0;
  const HostView<const double**> claimed(&only, 400'000'000'000, 3);
  CHECK_THROWS_WITH(
      farfield::Operator(MPI_COMM_WORLD, claimed, farfield::builtin_kernel("laplace")),
      Contains("GB of memory"));
}

TEST_CASE("a message too long for MPI's counts is refused", "[errors]") {
  CHECK(farfield::message_count(INT_MAX) == INT_MAX);
  CHECK_THROWS_WITH(farfield::message_count(INT_MAX + 1LL), Contains("past the limit of MPI"));
}

TEST_CASE("the error of one product is estimated, for weights that cancel too", "[errors]") {
  const Formula formula{"gaussian", {0.3}};
  const Cloud sources = cube(500, 2);
  const Cloud targets = cube(3000, 2, 2);
  const Matrix K(targets, sources, formula, with(Method::uniform, 1e-4, 20));
  const bool cancels = GENERATE(false, true);
  const Values weights =
      cancels ? fitted_weights(entry_of(formula, 2), sources, 1e-6) : normal_values(500, 1);
  const Values sums = K * weights;
  const double error =
      relative_error(sums, exact_product(entry_of(formula, 2), targets, sources, weights));
  const auto own = [](const Values& values) {
    const Part part = own_part(static_cast<int>(values.size()));
    return HostView<const double*>(values.data() + part.first, part.size());
  };
  CHECK((error > 1e-3) == cancels);
  CHECK(K->estimate_product_error(own(weights), own(sums)) == Approx(error).epsilon(0.4));
  CHECK_THROWS_WITH(K->estimate_product_error(own(weights), own(weights)),
                    Contains("the result has"));
}

#ifdef FARFIELD_FFTW_THREADS
TEST_CASE("a program may make FFTW plans on another thread during set-up", "[errors]") {
  const Cloud points = cube(1000, 2);
  std::atomic<bool> is_done = false;
  std::thread planner([&] {
    Values in(256);
    Values out(256);
    for (int k = 0; !is_done; ++k)
      fftw_destroy_plan(
          fftw_plan_r2r_1d(2 + k % 250, in.data(), out.data(), FFTW_R2HC, FFTW_ESTIMATE));
  });
  Values errors;
  for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9})
    errors.push_back(
        Matrix(points, points, {"laplace"}, with(Method::uniform, tolerance, 20)).error() /
        tolerance);
  is_done = true;
  planner.join();
  for (const double error : errors) CHECK(error <= 1);
}
#endif
