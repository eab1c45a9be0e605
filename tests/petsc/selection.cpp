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

/// What KRRMaximizeLikelihood chooses.
struct MostLikely {
  explicit MostLikely(const Regression& krr) {
    call(KRRMaximizeLikelihood(krr, &logarithm, &converged));
    scales = scales_of(krr);
    call(KRRGetRidge(krr, &ridge));
    PetscInt count = 0;
    const double* own = nullptr;
    call(KRRGetSignalVariances(krr, &count, &own));
    variances.assign(own, own + count);
  }

  double logarithm = 0;
  PetscBool converged = PETSC_FALSE;
  Values scales;
  double ridge = 0;
  Values variances;
};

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
  const MostLikely best(krr);
  CHECK(best.converged);
  Values found = best.scales;
  const double ridge = best.ridge;
  const double variance = best.variances.at(0);
  for (const int d : {0, 1}) CHECK(found[d] == Approx(truth[d]).epsilon(0.3));
  CHECK(variance == Approx(9).epsilon(0.5));
  CHECK(variance * ridge == Approx(9 * 0.02).epsilon(0.25));

  found.push_back(ridge);
  const auto dense = [&](const Values& at) {
    return DenseFit(entry_of({"matern", {at[0], at[1]}}, 2), points, values, {at[2]})
        .log_likelihood();
  };
  const double peak = dense(found);
  CHECK(best.logarithm == Approx(peak).margin(0.5));
  for (int k = 0; k < 6; ++k) {
    Values beside = found;
    beside[k / 2] *= k % 2 == 0 ? 0.9 : 1.1;
    CHECK(dense(beside) < peak);
  }
}

TEST_CASE("the likelihood finds a periodic signal far below the median distance", "[likelihood]") {
  const auto [amplitude, period, noise] =
      GENERATE(table<double, double, double>({{2, 40, 0.3}, {0.6, 25, 1}}));
  Cloud points{1, {}};
  Values values = normal_values(700, 4);
  for (int i = 0; i < 700; ++i) {
    points.coordinates.push_back(i);
    values[i] = noise * values[i] + amplitude * std::sin(2 * M_PI * i / period);
  }
  Regression krr(points, values, "");
  call(KRRUseMedianLengthScale(krr));
  const MostLikely best(krr);
  CHECK(best.converged);
  if (period == 40) {
    CHECK(best.scales[0] == Approx(13.8).epsilon(0.1));
    CHECK(best.ridge == Approx(0.013).epsilon(0.3));
  }
  CHECK(best.variances[0] * best.ridge == Approx(noise * noise).epsilon(0.2));
  const auto dense = [&](double scale, double ridge) {
    return DenseFit(entry_of({"gaussian", {scale}}, 1), points, values, {ridge}).log_likelihood();
  };
  const double peak = dense(best.scales[0], best.ridge);
  CHECK(best.logarithm == Approx(peak).margin(0.5));
  for (const double scale : {0.5, 2.0, 8.0, 200.0}) CHECK(dense(scale, 8) < peak);
  for (const double factor : {0.85, 1.15}) {
    CHECK(dense(factor * best.scales[0], best.ridge) < peak);
    CHECK(dense(best.scales[0], factor * best.ridge) < peak);
  }
}

TEST_CASE("each column gets its own signal variance, and a constant one gets 0", "[regression]") {
  const Cloud points = cube(120, 2);
  const Cloud targets = cube(5, 2, 2);
  Values columns[] = {wavy_values(points, 0.1), wavy_values(points, 0.1, 9)};
  for (double& value : columns[1]) value *= 1000;
  Values values;
  for (int i = 0; i < 120; ++i) values.insert(values.end(), {columns[0][i], columns[1][i], 0.1});
  Regression krr(points, values, "-mat_fmm_length_scale 0.3");
  const MostLikely best(krr);
  REQUIRE(best.variances.size() == 3);
  CHECK(best.variances[2] == 0);
  krr.fit();
  const Part own = own_part(5);
  Values variances(15);
  call(KRRPredictByColumn(krr, own.size(), own_rows(targets.coordinates, 2), nullptr,
                          variances.data() + 3 * own.first));
  sum_over_ranks(variances);
  double logarithm = 0;
  for (const int c : {0, 1}) {
    const DenseFit dense(entry_of({"gaussian", best.scales}, 2), points, columns[c], {best.ridge});
    logarithm += dense.log_likelihood();
    CHECK(best.variances[c] == Approx(dense.signal_variance()).epsilon(1e-6));
    CHECK(best.variances[c] * best.ridge == Approx(c == 0 ? 0.01 : 1e4).epsilon(0.4));
    const Values exact = dense.variances(targets);
    for (int t = 0; t < 5; ++t)
      CHECK(variances[3 * t + c] == Approx(dense.signal_variance() * exact[t]).epsilon(1e-5));
  }
  CHECK(best.logarithm == Approx(logarithm).margin(0.5));
  CHECK(krr.variances(targets)[4] == Approx((variances[12] + variances[13]) / 3));

  CHECK_THAT(message_of([&] { return KRRSetSignalVariances(krr, 2, best.variances.data()); }),
             Contains("2 signal variances for 3 columns"));
  call(KRRSetValues(krr, 1, own_rows(columns[0])));
  CHECK(krr.fit().converged);
}
