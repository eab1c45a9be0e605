// What the planner chooses, where one choice is clearly the right one.
#include "core/fixture.hpp"

using namespace test;

TEST_CASE("auto takes the method that suits the kernel and the points", "[parts]") {
  struct Choice {
    const char* reason;
    Formula formula;
    Cloud points;
    double tolerance;
    Method method;
  };
  const Choice choices[] = {
      {"few points", {"laplace"}, cube(300), 1e-6, Method::direct},
      {"a singular kernel in a volume", {"laplace"}, cube(20000), 1e-4, Method::split},
      {"a singular kernel on a surface", {"laplace"}, sphere(20000), 1e-3, Method::uniform},
      {"a kink at the origin", {"exponential", {0.3}}, cube(20000, 2), 1e-6, Method::uniform},
      {"a wide Gaussian", {"gaussian", {0.5}}, cube(20000), 1e-6, Method::smooth},
      {"a smooth kernel in five dimensions", {"gaussian", {2}}, cube(20000, 5), 1e-3, Method::f3m},
      {"points that fill many dimensions", {"matern"}, cube(3000, 30), 1e-6, Method::direct}};
  for (const Choice& choice : choices) {
    INFO(choice.reason);
    const Matrix K(choice.points, choice.points, choice.formula,
                   with(Method::automatic, choice.tolerance));
    CHECK(farfield::method_name(K->report().method) ==
          std::string(farfield::method_name(choice.method)));
  }
}

TEST_CASE("a tighter tolerance gets a higher order and more work", "[parts]") {
  const Cloud points = cube(20000, 2);
  farfield::Report looser;
  double looser_flops = 0;
  for (const double tolerance : {1e-2, 1e-5, 1e-8, 1e-11}) {
    CAPTURE(tolerance);
    const Matrix K(points, points, {"thin_plate"}, with(Method::uniform, tolerance));
    const farfield::Report report = K->report();
    CHECK(report.top_order > looser.top_order);
    CHECK(K.flops() > looser_flops);
    // A plan that is far more accurate than it need be wastes time.
    CHECK(report.estimated_error > tolerance / 100);
    looser = report;
    looser_flops = K.flops();
  }
}

TEST_CASE("the experts' settings are kept", "[parts]") {
  const Cloud points = cube(5000, 2);
  Settings settings = with(Method::automatic, 1e-3, 37);
  settings.order = 7;
  settings.precision = farfield::Precision::full;
  const farfield::Report report = Matrix(points, points, {"laplace"}, settings)->report();
  CHECK(report.order == 7);
  CHECK(report.top_order == 7);
  CHECK(report.leaf_size == 37);
  CHECK_FALSE(report.single_precision);
}

TEST_CASE("blocks of columns share kernel values, and so get larger leaves", "[parts]") {
  const Cloud points = cube(8000, 2);
  const auto leaf_size = [&](int width) {
    return Matrix(points, points, {"matern"}, with(Method::uniform), {{100, width}, {}})
        ->report()
        .leaf_size;
  };
  CHECK(leaf_size(16) > 1.5 * leaf_size(1));
}

// With this many sources, the check draws only some of them.
TEST_CASE("the check on a sample of the sources finds the error that all of them give",
          "[changes]") {
  struct Case {
    const char* name;
    Formula formula;
    Cloud sources;
    int order;
  };
  const Cloud bulk = cube(100'000, 2);
  const Case cases[] = {
      {"a kink at the origin", {"exponential", {0.1}}, bulk, 4},
      {"clusters", {"thin_plate"}, nested(100'000, 2, 3, 0.1), 4},
      {"a kink in the far field", {"spherical", {0.3}}, bulk, 5},
      {"five far sources hold the error", {"thin_plate"}, bulk + cube(5, 2, 4).moved({3e4}), 4},
      {"few sources reach a target", {"exponential", {1e-3}}, bulk, 3}};
  const Cloud targets = cube(400, 2, 9);
  for (const Case& each : cases) {
    INFO(each.name);
    Settings settings = with(Method::uniform, 1e-8, 30);
    settings.order = each.order;
    settings.on_miss = farfield::OnMiss::report;
    const Matrix K(targets, each.sources, each.formula, settings);
    // The estimate has a margin of a half.
    const double ratio = K->report().estimated_error / 1.5 / K.error(targets.size());
    CHECK(ratio > 0.6);
    CHECK(ratio < 1.7);
  }
}
