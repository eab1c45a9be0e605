// What a matrix takes over from the one before it, when points or length scales change.
#include "core/fixture.hpp"
#include "distributed/domain.hpp"

using namespace test;

namespace {

/// Moves points from a cube into clusters within clusters. Returns how many steps kept their plan.
int follow_drift(const Formula& formula, int count, int dimension, const Settings& settings,
                 int steps) {
  const Cloud start = cube(count, dimension);
  const Cloud end = nested(count, dimension, 3, 0.1, 2);
  farfield::Earlier earlier;
  int kept = 0;
  for (int step = 0; step <= steps; ++step) {
    // The clusters shrink by the same factor in each step.
    const double left = std::pow(1e-2, 1.0 * step / steps);
    Cloud points = end;
    for (std::size_t k = 0; k < points.coordinates.size(); ++k)
      points.coordinates[k] += left * (start.coordinates[k] - end.coordinates[k]);
    const Matrix K(points, points, formula, settings, {{}, earlier});
    earlier = K.reusable();
    kept += int{K->report().plan_was_kept};
    CAPTURE(formula.name, dimension, step, K->report().plan_was_kept);
    CHECK(K->report().tolerance_met);
    // A sample of the rows may lack the close pairs that hold most of a singular kernel's norm.
    CHECK((K.error() <= settings.tolerance || K.error(count) <= settings.tolerance));
  }
  return kept;
}

const farfield::Curve::Entry* order_of_sources(const Matrix& K) {
  return K.reusable().geometry->given[farfield::source].entries.data();
}

}  // namespace

TEST_CASE("drifting points keep their plan for a while, and the promise throughout", "[changes]") {
  const int kept = follow_drift({"exponential", {0.2}}, 4000, 2, with(Method::uniform), 24);
  CHECK(kept >= 6);
  CHECK(kept < 24);
}

TEST_CASE("the promise holds while many points drift into clusters", "[.sweep]") {
  struct Drift {
    Formula formula;
    int count;
    int dimension;
    double tolerance;
  };
  const Drift drift = GENERATE(
      Drift{{"laplace"}, 40000, 3, 1e-3}, Drift{{"laplace"}, 40000, 3, 1e-6},
      Drift{{"gaussian", {0.1}}, 40000, 3, 1e-6}, Drift{{"matern", {0.05}}, 40000, 2, 1e-9},
      Drift{{"thin_plate"}, 40000, 2, 1e-5}, Drift{{"gaussian", {2}}, 20000, 5, 1e-4});
  const int kept = follow_drift(drift.formula, drift.count, drift.dimension,
                                with(Method::automatic, drift.tolerance), 50);
  CAPTURE(drift.formula.name, drift.dimension);
  CHECK(kept >= 10);
}

TEST_CASE("every method keeps its plan for points that have moved a little", "[changes]") {
  const Method method =
      GENERATE(Method::uniform, Method::chebyshev, Method::smooth, Method::f3m, Method::skeleton);
  CAPTURE(farfield::method_name(method));
  const Formula formula{"cauchy", {0.5}};
  const Cloud points = cube(3000, 2);
  const Cloud moved = points.moved({0.999}, {1e-4});
  const Matrix before(points, points, formula, with(method, 1e-5));
  const Matrix after(moved, moved, formula, with(method, 1e-5), {{}, before.reusable()});
  CHECK(after->report().plan_was_kept);
  CHECK(after->report().method == method);
  CHECK(after.error() <= 1e-5);
  // The two share operators and work space, and neither may spoil the other.
  CHECK(before.error() <= 1e-5);
}

TEST_CASE("new targets leave the sources sorted", "[changes]") {
  const Formula formula{"laplace"};
  const Settings settings = with(Method::uniform, 1e-5);
  const Cloud sources = cube(5000, 2);
  const Matrix before(cube(1000, 2, 2).moved({0.9}, {0.05}), sources, formula, settings);
  const Cloud targets = cube(1000, 2, 3).moved({0.9}, {0.05});
  const Matrix after(targets, sources, formula, settings, {{}, before.reusable()});
  CHECK(after->report().plan_was_kept);
  CHECK(order_of_sources(after) == order_of_sources(before));
  CHECK(after.error() <= 1e-5);

  const Cloud others = sources.moved({-1}, {1});
  const Matrix mirrored(targets, others, formula, settings, {{}, after.reusable()});
  CHECK(mirrored.error() <= 1e-5);
}

TEST_CASE("a new length scale keeps the geometry, and a close one the plan too", "[changes]") {
  const Cloud points = cube(5000, 2);
  const Settings settings = with(Method::uniform, 1e-5, 60);
  const Matrix before(points, points, {"matern", {0.3}}, settings);
  const auto rescaled = [&](const Values& scales) {
    Matrix K(points, points, {"matern", scales}, settings, {{}, before.reusable()});
    CHECK(K.error() <= 1e-5);
    return K;
  };
  const Matrix close = rescaled({0.31});
  CHECK(close->report().plan_was_kept);
  CHECK(order_of_sources(close) == order_of_sources(before));
  CHECK((close.reusable().geometry == before.reusable().geometry || close->report().ranks > 1));
  CHECK_FALSE(rescaled({0.03})->report().plan_was_kept);
  CHECK_FALSE(rescaled({0.3, 0.31})->report().plan_was_kept);
}

// As the diagonal block of a matrix is made.
TEST_CASE("a rank's own points, alone, do not take over the tree of all ranks", "[changes]") {
  const Cloud points = cube(6000, 2);
  const Settings settings = with(Method::uniform, 1e-5, 60);
  const farfield::Earlier spread = Matrix(points, points, {"laplace"}, settings).reusable();
  const Part part = own_part(points.size());
  const Cloud own = points.part(part.first, part.last);
  const OnRanks alone(MPI_COMM_SELF);
  CHECK(Matrix(own, own, {"laplace"}, settings, {{}, {nullptr, spread.geometry}}).error() <= 1e-5);
}
