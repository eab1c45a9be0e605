// When a KSP with PCVECCHIA says that it has converged, it has.
#include "farfield/regression.h"
#include "io/listener.hpp"
#include "petsc/twin.hpp"

using namespace test;

namespace {

Values smooth_side(const Cloud& points) {
  Values side;
  for (int i = 0; i < points.size(); ++i)
    side.push_back(std::sin(6 * points[i][0]) * std::cos(4 * points[i][1]) + points[i][0]);
  return side;
}

Solution solve_by_vecchia(const Twin& twin, const Values& side, const std::string& options = "",
                          bool transpose = false) {
  return solve_by_options(twin.fmm, twin.table, side, "-pc_type vecchia " + options, transpose);
}

}  // namespace

TEST_CASE("vecchia without a shift reaches the true residual", "[vecchia]") {
  const Cloud points = cube(1000, 2);
  const std::string kernel = GENERATE("exponential", "thin_plate", "multiquadric");
  CAPTURE(kernel);
  const Twin twin({kernel, {0.1}}, points, "-mat_fmm_method direct");
  const Solution solution = solve_by_vecchia(twin, smooth_side(points));
  CHECK(solution.reason == KSP_CONVERGED_RTOL);
  CHECK(solution.residual < 1e-5);
  if (kernel != "exponential") return;
  // This one lost its digits in Woodbury's formula, so it must be right without the check too.
  CHECK(solve_by_vecchia(twin, smooth_side(points), "-pc_vecchia_check_residual 0").residual <
        1e-5);
}

TEST_CASE("a converged solve has a small true residual, or a warning", "[vecchia]") {
  const Formula formula =
      GENERATE(Formula{"gaussian", {0.1}}, Formula{"gaussian", {1}}, Formula{"matern", {0.5}},
               Formula{"exponential", {3}}, Formula{"thin_plate"}, Formula{"multiquadric", {0.1}},
               Formula{"cauchy", {0.2}}, Formula{"laplace"});
  const char* methods[] = {"gmres",
                           "gmres -ksp_pc_side right",
                           "gmres -ksp_pc_side symmetric",
                           "fgmres",
                           "cg",
                           "cr",
                           "minres",
                           "bicg",
                           "bcgs",
                           "tfqmr",
                           "cgs"};
  constexpr int size = 300;
  const Cloud points = cube(size, 2);
  const Values scaling = cube(size, 1, 2).moved({10}, {0.1}).coordinates;
  // On several ranks, it tries a part of the combinations.
  const int every = ranks() == 1 ? 2 : 13;
  int combination = 0;
  int converged = 0;
  for (const double shift : {0.0, 1e-8, 1e-3}) {
    for (const int scaled_sides : {0, 1, 2}) {
      Twin twin(formula, points, "-mat_fmm_method direct");
      twin.shift(formula.name == "multiquadric" ? -shift : shift);
      const Values none;
      if (scaled_sides > 0) twin.scale(scaled_sides == 2 ? scaling : none, scaling);
      for (const char* method : methods) {
        if (++combination % every != 0) continue;
        const Values side = combination % 3 == 0 ? smooth_side(points) : normal_values(size, 1);
        Listener warnings;
        const Solution solution =
            solve_by_vecchia(twin, side, std::string("-ksp_max_it 60 -ksp_type ") + method);
        if (solution.reason < 0) continue;
        for (const std::string& text : warnings.heard)
          CHECK_THAT(text, Contains("numerically singular"));
        Values warned{static_cast<double>(warnings.heard.size())};
        sum_over_ranks(warned);
        CAPTURE(formula.name, formula.length_scales, shift, scaled_sides, method,
                solution.residual);
        CHECK((solution.residual <= 100 * 1e-6 || warned[0] > 0));
        // A warning must have a cause too.
        CHECK((solution.residual > 1e-6 || warned[0] == 0));
        ++converged;
      }
    }
  }
  if (formula.name != "laplace") CHECK(converged > 0);  // whose diagonal is nearly 0
}

TEST_CASE("vecchia has a true transpose", "[vecchia]") {
  Twin twin({"matern", {0.1}}, cube(600, 2));
  twin.scale({}, cube(600, 1, 3).moved({1}, {0.1}).coordinates);  // quadrature weights
  twin.shift(0.01);
  const Values side = normal_values(600, 1);
  const Solution forward = solve_by_vecchia(twin, side);
  for (const Solution& solution :
       {solve_by_vecchia(twin, side, "", true), solve_by_vecchia(twin, side, "-ksp_type bicg")}) {
    CHECK(solution.residual < 1e-5);
    CHECK(solution.iterations <= forward.iterations + 2);
  }

  farfield::petsc::Owned<PC, PCDestroy> pc;
  OwnedVec vectors[3];
  for (int k = 0; k < 3; ++k) create_vector(twin.fmm, true, normal_values(600, k), vectors[k]);
  call(PCCreate(world(), pc.out()));
  call(PCSetType(pc, PCVECCHIA));
  call(PCSetOperators(pc, twin.fmm, twin.fmm));
  double products[2] = {};
  call(PCApply(pc, vectors[0], vectors[2]));
  call(VecDot(vectors[2], vectors[1], &products[0]));
  call(PCApplyTranspose(pc, vectors[1], vectors[2]));
  call(VecDot(vectors[2], vectors[0], &products[1]));
  CHECK(products[0] == Approx(products[1]).epsilon(1e-10));

  // After a refused set-up, every use gives the same error.
  const PetscInt row = 0;
  call(MatZeroRows(twin.fmm, 1, &row, 1, nullptr, nullptr));
  for (int attempt = 0; attempt < 2; ++attempt)
    CHECK_THAT(message_of([&] { return PCApply(pc, vectors[0], vectors[1]); }),
               Contains("zeroed rows"));
}

TEST_CASE("vecchia serves a sparse term and the Stokeslet", "[vecchia]") {
  const bool has_blocks = GENERATE(false, true);
  CAPTURE(has_blocks);
  const auto make_twin = [&](int count) {
    const Cloud points = has_blocks ? sphere(count / 3) : cube(count, 2);
    auto twin = has_blocks ? std::make_unique<Twin>(point_force(1), points, points,
                                                    "-mat_fmm_kernel stokeslet")
                           : std::make_unique<Twin>(Formula{"matern", {0.1}}, points);
    // The diagonal must outweigh the closest pair of the Stokeslet.
    twin->add_sparse(has_blocks ? 2.0 * count : 0.01, tridiagonal(count));
    const Values scaling = cube(count, 1, 3).moved({1}, {0.1}).coordinates;
    twin->scale(scaling, scaling);
    return twin;
  };
  // With all points as neighbours, it is the inverse.
  CHECK(solve_by_vecchia(*make_twin(60), normal_values(60, 1),
                         "-pc_vecchia_neighbors 60 -ksp_type preonly")
            .residual < 1e-9);
  const auto twin = make_twin(900);
  const Values side = normal_values(900, 1);
  const Solution solution = solve_by_vecchia(*twin, side);
  CHECK(solution.residual < 1e-5);
  CHECK(solution.iterations <= 20);
  CHECK(solve_by_options(twin->fmm, twin->table, side, "").iterations > 2 * solution.iterations);
}

TEST_CASE("vecchia helps with a negative shift, or says why it cannot", "[vecchia]") {
  const Cloud points = cube(400, 2);
  Twin twin({"exponential", {0.2}}, points);
  const Values side = smooth_side(points);
  twin.shift(-5);
  for (const std::string method : {"fgmres", "minres"}) {
    const Solution solution = solve_by_vecchia(twin, side, "-ksp_type " + method);
    CHECK(solution.residual < 1e-5);
    CHECK(solution.iterations <= 20);
  }
  twin.shift(4.7);
  CHECK_THAT(message_of([&] { return solve_by_vecchia(twin, side), 0; }), Contains("indefinite"));
  // An implicit time step has this form, which is positive definite.
  twin.scale(-1);
  twin.shift(100);
  const Solution step = solve_by_vecchia(twin, side, "-ksp_type cg");
  CHECK(step.residual < 1e-5);
  CHECK(step.iterations <= 6);
}

TEST_CASE("a negligible shift of the wrong sign is no reason to refuse", "[vecchia]") {
  const std::pair<Formula, double> cases[] = {{{"multiquadric", {0.2}}, 1e-6},
                                              {{"multiquadric", {0.05}}, 1e-2},
                                              {{"gaussian", {0.2}}, -1e-8}};
  for (const auto& each : cases) {
    CAPTURE(each.first.name, each.second);
    Twin twin(each.first, cube(500, 2));
    twin.shift(each.second);
    CHECK(
        solve_by_vecchia(twin, twin.table * normal_values(500, 1), "-ksp_pc_side right").residual <
        1e-5);
  }
}

TEST_CASE("vecchia serves a matrix without a kernel term, and each rank's block", "[vecchia]") {
  Twin twin({"matern", {0.1}}, cube(200, 2));
  const Values side = normal_values(200, 1);
  twin.shift(0.1);
  const std::string options = "-pc_type bjacobi -sub_pc_type vecchia -ksp_pc_side right";
  CHECK(solve_by_options(twin.fmm, twin.table, side, options).residual < 1e-5);
  twin.scale(0);
  twin.shift(-3);
  CHECK(solve_by_vecchia(twin, side, "-ksp_type preonly").residual < 1e-15);
}
