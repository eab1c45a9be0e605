// PCVECCHIA, in a program's own KSP.
#include "petsc/regression_fixture.hpp"

using namespace test;

namespace {

struct Solved {
  PetscInt iterations;
  Values solution;
};

Solved solve_with(Mat A, const Values& values, const std::string& options) {
  const Options scope(
      "-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-7 -ksp_max_it 150 " + options);
  farfield::petsc::Owned<KSP, KSPDestroy> ksp;
  OwnedVec x;
  OwnedVec b;
  call(MatCreateVecs(A, x.out(), b.out()));
  fill(b, values);
  call(KSPCreate(world(), ksp.out()));
  call(KSPSetOperators(ksp, A, A));
  call(KSPSetFromOptions(ksp));
  call(KSPSolve(ksp, b, x));
  Solved result{0, values_of(x)};
  call(KSPGetIterationNumber(ksp, &result.iterations));
  return result;
}

}  // namespace

TEST_CASE("vecchia serves long and short length scales, and copies of points", "[regression]") {
  const Cloud some = cube(1500, 2);
  const Cloud points = some + some.part(0, 400) + cube(100, 2).moved({0}, {0.3});
  const Values values = normal_values(2000, 1);
  const std::string kernel = GENERATE("gaussian", "matern");
  for (const double scale : {0.003, 0.05, 3.0}) {
    CAPTURE(kernel, scale);
    OwnedMat K;
    create_fmm(points, points,
               "-mat_fmm_tol 1e-11 -mat_fmm_kernel " + kernel + " -mat_fmm_length_scale " +
                   std::to_string(scale),
               K.out());
    call(MatShift(K, 1e-3));
    const Solved solved = solve_with(K, values, "-pc_type vecchia");
    CHECK(solved.iterations <= 40);
    Values back = exact_product(entry_of({kernel, {scale}}, 2), points, points, solved.solution);
    for (int i = 0; i < 2000; ++i) back[i] += 1e-3 * solved.solution[i];
    CHECK(relative_error(back, values) < 1e-6);
    if (scale == 0.05) CHECK(solve_with(K, values, "-pc_type none").iterations == 150);
  }
}

TEST_CASE("with all neighbours vecchia is the inverse, under any shifts and scalings",
          "[regression]") {
  const Cloud points = cube(60, GENERATE(1, 5));
  OwnedMat K;
  create_fmm(points, points, "-mat_fmm_kernel exponential", K.out());
  OwnedVec diagonal;
  call(MatCreateVecs(K, diagonal.out(), nullptr));
  fill(diagonal, cube(60, 1, 5).moved({1}, {0.1}).coordinates);
  call(MatDiagonalSet(K, diagonal, ADD_VALUES));
  call(MatDiagonalScale(K, diagonal, diagonal));
  call(MatScale(K, 3));
  call(MatShift(K, 0.2));
  const Values values = normal_values(60, 1);
  for (const std::string landmarks : {"0", "7"}) {
    const std::string options =
        "-pc_type vecchia -pc_vecchia_neighbors 99 -pc_vecchia_landmarks " + landmarks;
    CHECK(relative_error(
              multiply(K, solve_with(K, values, options + " -ksp_type preonly -ksp_norm_type none")
                              .solution),
              values) < 1e-9);
    const std::string split =
        " -ksp_type gmres -ksp_norm_type preconditioned -ksp_pc_side symmetric";
    CHECK(solve_with(K, values, options + split).iterations == 1);
  }
}

TEST_CASE("vecchia says what it cannot serve", "[regression]") {
  const Cloud points = cube(50);
  OwnedMat two_sets;
  OwnedMat dense;
  create_fmm(points, cube(50, 3, 2), "", two_sets.out());
  create_dense(points, points, entry_of({"gaussian"}, 3), dense.out());
  const auto set_up = [](Mat A, PetscInt neighbours) {
    return message_of([&] {
      return farfield::petsc::guard([&] {
        farfield::petsc::Owned<PC, PCDestroy> pc;
        call(PCCreate(world(), pc.out()));
        call(PCSetType(pc, PCVECCHIA));
        call(PCVecchiaSetNeighbors(pc, neighbours));
        call(PCSetOperators(pc, A, A));
        call(PCSetUp(pc));
      });
    });
  };
  CHECK_THAT(set_up(two_sets, 5), Contains("one point set"));
  CHECK_THAT(set_up(dense, 5), Contains("needs a MATFMM"));
  CHECK_THAT(set_up(two_sets, -5), Contains("-5 neighbours"));
}
