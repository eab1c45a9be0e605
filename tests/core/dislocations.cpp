#include "core/lines.hpp"

using namespace test;

namespace {

/// Over the 2-norm of them all.
double net_force(const Values& forces) {
  Triple sum{};
  double squares = 0;
  for (std::size_t k = 0; k < forces.size(); ++k) {
    sum[k % 3] += forces[k];
    squares += forces[k] * forces[k];
  }
  return std::hypot(sum[0], sum[1], sum[2]) / std::sqrt(squares);
}

}  // namespace

TEST_CASE("circular loops have their known energies", "[dislocations]") {
  const Solid solid{3, 0.28, 1};
  constexpr double radius = 2000;
  constexpr double b = 0.7;
  const double logarithm = std::log(8 * radius / solid.core);
  const double unit = solid.mu * b * b * radius;
  CHECK(Lines(circle(600, radius, {0, 0, b}), solid).energy() ==
        Approx(unit / 2 * (logarithm - 1) / (1 - solid.nu)).epsilon(2e-5));
  CHECK(Lines(circle(600, radius, {b, 0, 0}), solid).energy() ==
        Approx(unit / 4 * ((2 - solid.nu) * (logarithm - 2) / (1 - solid.nu) + 0.5)).epsilon(2e-5));
}

TEST_CASE("a long screw has its known stress", "[dislocations]") {
  const Solid solid{3, 0.28, 0.5};
  constexpr double b = 0.7;
  const Cloud points = normal_cloud(50) + Cloud{3, {0, 0, 0, 1e-9, 0, 4}};
  const Values stress = Lines({9, {0, 0, -1e7, 0, 0, 1e7, 0, 0, b}}, solid).stress(points);
  Values exact;
  for (int i = 0; i < points.size(); ++i) {
    const double a2 = solid.core * solid.core;
    const double rho2 = points[i][0] * points[i][0] + points[i][1] * points[i][1] + a2;
    const double factor = solid.mu * b / (2 * M_PI) / rho2 * (1 + a2 / rho2);
    exact.insert(exact.end(), {0, 0, 0, factor * points[i][0], -factor * points[i][1], 0});
  }
  CHECK(relative_error(stress, exact) < 1e-12);
}

TEST_CASE("close segments match the defining integrals", "[dislocations]") {
  const Solid solid{2, 0.3, 0.05};
  const Cloud first{9, {0, 0, 0, 1, 0, 0, 0.3, -0.5, 0.8}};
  const std::pair<const char*, Values> others[] = {
      {"itself alone", {}},
      {"touching", {1, 0, 0, 1.3, 0.8, 0.2, 0.3, -0.5, 0.8}},
      {"folded back", {1, 0, 0, 0.2, 0.02, 0, 1, 0, 0}},
      {"collinear", {1, 0, 0, 1.7, 0, 0, 0, 1, 0}},
      {"overlapping", {0.4, 0, 0, 1.4, 0, 0, 0, 1, 1}},
      {"parallel", {0.9, 0.03, 0, 0.1, 0.03, 0, 1, 1, 0}},
      {"nearly parallel", {0.1, 0.03, 0, 0.9, 0.03, 1e-7, 1, 1, 0}},
      {"crossing at its middle", {0.5, -0.5, 0, 0.5, 0.5, 0, 0, 1, 1}},
      {"tiny", {0.3, 0.01, 0, 0.3, 0.0101, 1e-4, 1, 0, 1}}};
  for (const auto& [name, other] : others) {
    CAPTURE(name);
    const Cloud segments = first + Cloud{9, other};
    const Values forces = forces_by_quadrature(solid, segments, 50);
    const double energy = energy_by_quadrature(solid, segments, 50);
    for (const double tolerance : {1e-2, 1e-6, 1e-10}) {
      Lines lines(segments, solid, with(Method::direct, tolerance));
      CHECK(relative_error(lines.forces(), forces) <= tolerance);
      CHECK(lines.energy() == Approx(energy).epsilon(tolerance));
    }
    const Cloud points = cube(20).moved({1, 0.1, 0.1}) + Cloud{3, {0, 0, 0, 0.5, 0, 0}};
    CHECK(relative_error(Lines(segments, solid).stress(points),
                         stress_by_quadrature(solid, segments, points, 50)) < 1e-10);
  }
  // Far along a segment's line, the usual closed forms cancel.
  const Cloud beyond{3, {1e5, 1e-5, 0}};
  const Solid thin{2, 0.3, 1e-5};
  CHECK(relative_error(Lines(first, thin).stress(beyond),
                       stress_by_quadrature(thin, first, beyond, 1)) < 1e-9);
}

TEST_CASE("nodal forces are minus the energy's gradient, and sum to zero", "[dislocations]") {
  const Solid solid{2, 0.33, GENERATE(1e-4, 0.1)};
  const Cloud nodes = normal_cloud(8, 3, 4);
  // Two loops that share the nodes 0 and 1, and a segment between those.
  const std::pair<int, int> ends[] = {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0},
                                      {1, 5}, {5, 6}, {6, 7}, {7, 0}};
  const auto network = [&](const Cloud& at) {
    Cloud segments{9, {}};
    for (int s = 0; s < 9; ++s) {
      const Triple b = s == 0 ? Triple{1, 1, 0.5} : (s < 5 ? Triple{1, 0, 0.5} : Triple{0, 1, 0});
      for (const double* part : {at[ends[s].first], at[ends[s].second], b.data()})
        segments.coordinates.insert(segments.coordinates.end(), part, part + 3);
    }
    return Lines(segments, solid, with(Method::direct, 1e-12));
  };
  CHECK(network(nodes).warning().empty());
  const Values forces = network(nodes).forces();
  Values on_nodes(24);
  Values slopes(24);
  for (int k = 0; k < 54; ++k)
    on_nodes[3 * (k % 6 < 3 ? ends[k / 6].first : ends[k / 6].second) + k % 3] += forces[k];
  for (int k = 0; k < 24; ++k) {
    for (const double step : {-1e-5, 1e-5}) {
      Cloud moved = nodes;
      moved.coordinates[k] += step;
      slopes[k] -= network(moved).energy() / (2 * step);
    }
  }
  CHECK(relative_error(on_nodes, slopes) < 1e-7);
  CHECK(net_force(forces) < 1e-11);
}

TEST_CASE("an applied stress adds half of its Peach-Koehler force to each end", "[dislocations]") {
  Lines lines({9, {0, 0, 0, 0, 0, 4, 3, 0, 0}}, {});
  Values added = lines.forces({1, 2, 3, 4, 5, 6});
  const Values own = lines.forces();
  for (int k = 0; k < 6; ++k) added[k] -= own[k];
  CHECK(relative_error(added, {36, -6, 0, 36, -6, 0}) < 1e-13);
}

TEST_CASE("the fast sums of dislocations match the direct ones", "[dislocations]") {
  struct Case {
    const char* name;
    Cloud segments;
    double core;
    double tolerance;
  };
  const Cloud loops = small_loops(300, 6, 0.02);
  const Values far_away{5e5, 4e6, 0, 5e5, 4e6, 0, 0, 0, 0};
  const Case cases[] = {{"small loops", loops, 1e-4, 1e-4},
                        {"tight", loops.part(0, 600), 1e-5, 1e-7},
                        {"a wide core", loops, 0.05, 1e-5},
                        {"a tangle", small_loops(60, 20, 0.3), 1e-3, 1e-3},
                        {"long lines among them", loops + small_loops(3, 3, 0.5, 7), 1e-3, 1e-5},
                        {"a clump, and copies",
                         loops.part(0, 600) + loops.moved({0.05}) + loops.part(0, 6), 1e-5, 1e-3},
                        {"metres", loops.moved({1e-7}), 3e-11, 1e-4},
                        {"far from the origin", loops.moved({1}, far_away), 1e-3, 1e-5}};
  for (const auto& [name, segments, core, tolerance] : cases) {
    CAPTURE(name);
    const Solid solid{2, 0.3, core};
    Lines direct(segments, solid, with(Method::direct, tolerance / 100));
    Lines fast(segments, solid, with(Method::uniform, tolerance, 20));
    const Values forces = fast.forces();
    CHECK(fast.report.levels > 2);
    CHECK(fast.report.tolerance_met);
    CHECK(relative_error(forces, direct.forces()) <= tolerance);
    CHECK(net_force(forces) <= 3 * tolerance);
    CHECK(fast.energy() == Approx(direct.energy()).epsilon(tolerance));
    Cloud points{3, {}};
    for (int i = 0; i + 7 < segments.size(); i += 3) {
      for (int d = 0; d < 3; ++d)
        points.coordinates.push_back((segments[i][d] + segments[i + 7][d]) / 2);
    }
    CHECK(relative_error(fast.stress(points), direct.stress(points)) <= tolerance);
  }
}

TEST_CASE("segments that move keep their plan while it suits them", "[dislocations]") {
  const Solid solid{2, 0.3, 1e-4};
  const Cloud loops = small_loops(200, 6, 0.02);
  Lines lines(loops, solid, with(Method::uniform, 1e-4));
  const auto keeps_plan = [&](const Cloud& segments) {
    lines.move_to(segments);
    CHECK(relative_error(lines.forces(), Lines(segments, solid).forces()) <= 1e-4);
    return lines.report.plan_was_kept;
  };
  CHECK_FALSE(keeps_plan(loops));
  CHECK(keeps_plan(loops.moved({0.999})));
  CHECK_FALSE(keeps_plan(small_loops(200, 6, 0.3)));
}

TEST_CASE("the check finds a few targets that hold most of the stress", "[dislocations]") {
  const Cloud segments = small_loops(200, 4, 0.02);
  const Cloud far = sphere(10000).moved({30});
  const Cloud points =
      far.part(0, 4000) + cube(20).moved({0.1}, {4, 0.4, 0.4}) + far.part(4000, 10000);
  const Solid solid{2, 0.3, 1e-3};
  Lines fast(segments, solid, with(Method::uniform, 1e-2, 40));
  const double error = relative_error(fast.stress(points), Lines(segments, solid).stress(points));
  CHECK(error <= 1e-2);
  CHECK(error < 2 * fast.report.estimated_error);
}

TEST_CASE("the shifted scheme converges as the plain tensor scheme does", "[dislocations]") {
  const Solid solid;
  const Cloud segments = small_loops(40, 5, 0.03).moved({0.2});
  const Cloud points = cube(200, 3, 9).moved({0.2}, {0.8});  // which have no near field
  const Values exact = stress_by_quadrature(solid, segments, points, 1);
  double previous = 1;
  for (const int order : {3, 5, 7}) {
    Settings settings = with(Method::uniform, 1e-9, 30);
    settings.order = order;
    const Values shifted = Lines(segments, solid, settings).stress(points);
    const Values plain = Lines(segments, solid, settings, dd::StressScheme::plain).stress(points);
    const double error = relative_error(plain, exact);
    CAPTURE(order, error);
    CHECK(error < previous / 8);
    CHECK(relative_error(shifted, plain) > 0);
    CHECK(relative_error(shifted, plain) < 50 * error);
    previous = error;
  }
}

TEST_CASE("bad networks are refused, and open ones get a warning", "[dislocations]") {
  Cloud segments = circle(40, 1, {0, 0, 1});
  CHECK(Lines({9, {}}, {}).energy() == 0);
  segments[0][0] += 1e-7;  // as after rounding
  CHECK(Lines(segments, {}).warning().empty());
  CHECK_THAT(Lines(segments.part(0, 20), {}).warning(), Contains("at 2 nodes, such as (-1, "));
  segments[7][8] = 2;
  CHECK_THAT(Lines(segments, {}).warning(), Contains("not conserved"));
  CHECK_THROWS_WITH(Lines(segments, {2, 0.7, 1}).forces(), Contains("Poisson"));
  CHECK_THROWS_WITH(Lines(segments, {2, 0.3, 0}).forces(), Contains("core radius"));
  CHECK_THROWS_WITH(Lines(segments, {2, 0.3, 1e-12}).forces(), Contains("times the core radius"));
  CHECK_THROWS_WITH(Lines(segments, {}).stress({3, {0, 0, 0, 1, NAN, 1}}), Contains("point 1 "));
  std::copy_n(segments[31], 3, segments[31] + 3);
  CHECK_THROWS_WITH(Lines(segments, {}), Contains("segment 31 has zero length"));
}
