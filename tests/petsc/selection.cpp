// The choice of a regression's parameters.
#include "petsc/regression_fixture.hpp"

using namespace test;

namespace {

Values scales_of(const Regression& krr) {
  PetscInt count = 0;
  const double* scales = nullptr;
  call(MatFMMGetLengthScales(krr.matrix(), &count, &scales));
  return {scales, scales + count};
}

}  // namespace

TEST_CASE("the log-determinant is the dense one", "[regression]") {
  const Cloud points = cube(700, 2);
  const Values values = wavy_values(points, 0.1);
  const double exact =
      DenseFit(entry_of({"matern", {0.1}}, 2), points, values, {0.01}).log_determinant();
  // A poor preconditioner leaves more to the quadrature.
  for (const std::string more :
       {"", "-pc_type none", "-pc_vecchia_neighbors 1 -pc_vecchia_landmarks 5"}) {
    Regression krr(points, values,
                   "-mat_fmm_kernel matern -mat_fmm_length_scale 0.1 -krr_ridge 0.01 " + more);
    double estimate = 0;
    call(KRRComputeLogDeterminant(krr.fit(), &estimate));
    CHECK(estimate == Approx(exact).epsilon(more.size() < 20 ? 1e-3 : 1e-2));
  }
}

TEST_CASE("with a fold for each point, cross-validation leaves each one out", "[regression]") {
  constexpr int count = 8;
  const Cloud points = cube(count, 1);
  const Values values = wavy_values(points, 0.05);
  const Values scales{0.01, 0.2};
  const Values ridges{10, 0.01};
  Values errors(4);
  Regression krr(points, values, "");
  call(KRRCrossValidate(krr, count, 2, scales.data(), 2, ridges.data(), errors.data()));
  Values exact(4);
  for (int k = 0; k < 4 * count; ++k) {
    const int i = k / 4;
    Values others = values;
    others.erase(others.begin() + i);
    const DenseFit fit(entry_of({"gaussian", {scales[k % 4 / 2]}}, 1),
                       points.part(0, i) + points.part(i + 1, count), others, {ridges[k % 2]});
    exact[k % 4] += std::pow(fit.predictions(points.part(i, i + 1))[0] - values[i], 2) / count;
  }
  CHECK(relative_error(errors, exact) < 1e-5);
  const auto best = std::min_element(exact.begin(), exact.end()) - exact.begin();
  double ridge = 0;
  call(KRRGetRidge(krr, &ridge));
  CHECK(ridge == ridges[best % 2]);
  CHECK(scales_of(krr) == Values{scales[best / 2]});
}

TEST_CASE("cross-validation plans one matrix for all ridges", "[regression]") {
  const Cloud points = cube(300, 2);
  Regression krr(points, wavy_values(points, 0.1), "-mat_fmm_kernel matern");
  const Values ridges{1, 0.1, 0.01};
  const auto plans_for = [&](int count) {
    const int before = logged("MatFMMSetUp").count;
    call(KRRCrossValidate(krr, 2, 0, nullptr, count, ridges.data(), nullptr));
    return logged("MatFMMSetUp").count - before;
  };
  CHECK(plans_for(3) == plans_for(1));
}

TEST_CASE("the median length scale is that of the standardized points", "[regression]") {
  const Cloud points{1, {0, 10, 30, 30, 70}};
  Regression krr(points, {}, "");
  call(KRRUseMedianLengthScale(krr));
  CHECK(scales_of(krr) == Values{30});
  call(KRRSetStandardize(krr, PETSC_TRUE));
  call(KRRUseMedianLengthScale(krr));
  CHECK(scales_of(krr)[0] == Approx(30.0 / 24));
}

TEST_CASE("the likelihood's maximum is the dense one, near the true parameters", "[likelihood]") {
  const Cloud points = cube(600, 2);
  const Values truth{0.08, 0.2};
  Values values = process_values(entry_of({"matern", truth}, 2), points, 0.02, 5);
  for (double& value : values) value = 3 * value + 10;
  Regression krr(points, values, "-mat_fmm_kernel matern -mat_fmm_length_scale 0.3,0.3");
  double logarithm = 0;
  PetscBool converged = PETSC_FALSE;
  call(KRRMaximizeLikelihood(krr, &logarithm, &converged));
  CHECK(converged);
  Values found = scales_of(krr);
  double ridge = 0;
  double variance = 0;
  call(KRRGetRidge(krr, &ridge));
  call(KRRGetSignalVariance(krr, &variance));
  for (const int d : {0, 1}) CHECK(found[d] == Approx(truth[d]).epsilon(0.3));
  CHECK(variance == Approx(9).epsilon(0.5));
  CHECK(variance * ridge == Approx(9 * 0.02).epsilon(0.25));

  found.push_back(ridge);
  const auto dense = [&](const Values& at) {
    return DenseFit(entry_of({"matern", {at[0], at[1]}}, 2), points, values, {at[2]})
        .log_likelihood();
  };
  const double peak = dense(found);
  CHECK(logarithm == Approx(peak).margin(0.5));
  for (int k = 0; k < 6; ++k) {
    Values beside = found;
    beside[k / 2] *= k % 2 == 0 ? 0.9 : 1.1;
    CHECK(dense(beside) < peak);
  }
}
