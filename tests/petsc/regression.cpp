// Fits and predictions, against dense elimination.
#include "petsc/regression_fixture.hpp"

using namespace test;

namespace {

const std::string matern_options = "-mat_fmm_kernel matern -mat_fmm_length_scale 0.2 ";

double largest_relative_error(const Values& values, const Values& exact) {
  double largest = 0;
  for (std::size_t k = 0; k < exact.size(); ++k)
    largest = std::max(largest, std::abs(values[k] / exact[k] - 1));
  return largest;
}

double true_residual(const Entry& entry, const Cloud& points, const Values& weights, double ridge,
                     const Values& values) {
  Values sums = exact_product(entry, points, points, weights);
  for (int i = 0; i < points.size(); ++i) sums[i] += ridge * weights[i];
  return relative_error(sums, values);
}

}  // namespace

TEST_CASE("a fit is the dense one, with any solver, several columns and a ridge per point",
          "[regression]") {
  const Cloud points = cube(400, GENERATE(2, 6));
  const Cloud targets = cube(30, points.dimension, 2);
  const Values columns[] = {wavy_values(points, 0.1), normal_values(400, 8)};
  const Values ridges = cube(400, 1, 4).moved({0.1}, {1e-3}).coordinates;
  Values values(800);
  Values exact(60);
  for (int c = 0; c < 2; ++c) {
    const Values own =
        DenseFit(entry_of({"matern", {0.2}}, points.dimension), points, columns[c], ridges)
            .predictions(targets);
    for (int i = 0; i < 400; ++i) values[2 * i + c] = columns[c][i];
    for (int t = 0; t < 30; ++t) exact[2 * t + c] = own[t];
  }
  for (const char* solver :
       {"", "-ksp_type cg", "-ksp_type minres", "-ksp_type bcgs -pc_type jacobi"}) {
    CAPTURE(solver);
    Regression krr(points, values, matern_options + solver);
    call(KRRSetRidgeFactors(krr, own_rows(ridges)));
    CHECK(krr.fit().converged);
    CHECK(relative_error(krr.predictions(targets), exact) < 1e-5);
  }
}

TEST_CASE("the KSP watches the true residual, unless the user or its type rules that out",
          "[regression]") {
  const auto [options, norm, side] = GENERATE(table<std::string, KSPNormType, PCSide>(
      {{"", KSP_NORM_UNPRECONDITIONED, PC_RIGHT},
       {"-ksp_type cg", KSP_NORM_UNPRECONDITIONED, PC_LEFT},
       {"-ksp_type bcgs", KSP_NORM_UNPRECONDITIONED, PC_RIGHT},
       {"-ksp_type symmlq", KSP_NORM_PRECONDITIONED, PC_LEFT},
       {"-ksp_pc_side left", KSP_NORM_PRECONDITIONED, PC_LEFT},
       {"-ksp_norm_type preconditioned", KSP_NORM_PRECONDITIONED, PC_LEFT},
       {"-ksp_type cg -ksp_norm_type natural", KSP_NORM_NATURAL, PC_LEFT}}));
  CAPTURE(options);
  const Cloud points = cube(100, 2);
  Regression krr(points, wavy_values(points, 0.1), matern_options + "-krr_ridge 0.1 " + options);
  KSP ksp = nullptr;
  call(KRRGetKSP(krr, &ksp));
  const auto fit_and_watch = [&] {
    CHECK(krr.fit().converged);
    std::pair watched(KSP_NORM_NONE, PC_SYMMETRIC);
    call(KSPGetNormType(ksp, &watched.first));
    call(KSPGetPCSide(ksp, &watched.second));
    return watched;
  };
  CHECK(fit_and_watch() == std::pair(norm, side));
  if (!options.empty()) return;
  call(KSPSetType(ksp, KSPCG));
  CHECK(fit_and_watch() == std::pair(KSP_NORM_UNPRECONDITIONED, PC_LEFT));
}

TEST_CASE("a polynomial trend is fitted along, and thin_plate gets one", "[regression]") {
  const Cloud points = cube(500, 2).moved({100}, {5e5});
  const Cloud targets = cube(40, 2, 2).moved({110}, {5e5});
  const Values values = wavy_values(cube(500, 2), 0.05);
  const auto [kernel, ridge] = GENERATE(std::pair("matern", 0.01), std::pair("thin_plate", 0.0),
                                        std::pair("thin_plate", 0.1));
  const bool spline = kernel == std::string("thin_plate");
  Regression krr(points, values,
                 "-mat_fmm_length_scale 30 -mat_fmm_kernel " + std::string(kernel) +
                     (spline ? "" : " -krr_trend linear"));
  call(KRRSetRidge(krr, ridge));
  CHECK(krr.fit().converged);
  CHECK(krr.iterations <= 40);
  const Cloud centred = targets.moved({1}, {-5e5});
  const DenseFit dense(entry_of({kernel, {30}}, 2), points.moved({1}, {-5e5}), values, {ridge},
                       true);
  CHECK(relative_error(krr.predictions(targets), dense.predictions(centred)) < 1e-5);
  CHECK(largest_relative_error(krr.variances(targets), dense.variances(centred)) < 1e-5);
  if (!spline) return;
  call(KRRSetTrend(krr, "mean"));
  CHECK_THAT(message_of([&] { return KRRFit(krr); }), Contains("at least linear"));
}

TEST_CASE("a ridge smooths with the multiquadric too", "[regression]") {
  const Cloud points = cube(600, 2);
  const Cloud targets = cube(50, 2, 2);
  Regression krr(points, wavy_values(points, 0.1),
                 "-mat_fmm_kernel multiquadric -mat_fmm_length_scale 0.2 -krr_ridge 0.02");
  CHECK(krr.fit().converged);
  CHECK(krr.iterations <= 40);
  CHECK(relative_error(krr.predictions(targets), wavy_values(targets, 0)) < 0.02);
}

TEST_CASE("a trend reproduces its polynomials, also on points in a plane", "[regression]") {
  const auto cubic = [](const Cloud& cloud) {
    Values values(cloud.size());
    for (int i = 0; i < cloud.size(); ++i)
      values[i] = 1 + cloud[i][0] * cloud[i][2] - std::pow(cloud[i][2], 3);
    return values;
  };
  const Cloud points = cube(200).moved({1, 0, 1});
  const Cloud targets = cube(9, 3, 2).moved({5, 0, 5});
  for (const char* centres : {"0", "20"}) {
    Regression krr(points, cubic(points),
                   matern_options + "-krr_ridge 1 -krr_trend cubic -krr_centers " + centres);
    CHECK(krr.fit().converged);
    CHECK(relative_error(krr.predictions(targets), cubic(targets)) < 1e-9);
  }
}

TEST_CASE("the residual that is reported is the exact matrix's", "[regression]") {
  const Cloud points = cube(3000, 2);
  const Values values = wavy_values(points, 0.1);
  const std::string options =
      matern_options + "-krr_trend none -mat_fmm_method uniform -krr_ridge 1e-4 ";
  const Entry entry = entry_of({"matern", {0.2}}, 2);
  Regression free(points, values, options);
  CHECK(free.fit().converged);
  CHECK(true_residual(entry, points, free.weights(), 1e-4, values) <= 1.1e-6);

  // The ridge is below this product's error.
  Regression coarse(points, values, options + "-mat_fmm_tol 1e-6 -mat_fmm_error_if_missed");
  CHECK_THAT(message_of([&] { return KRRFit(coarse); }), Contains("error of the product"));
  call(KRRGetConvergence(coarse, nullptr, &coarse.residual, &coarse.converged));
  CHECK_FALSE(coarse.converged);
  CHECK(true_residual(entry, points, coarse.weights(), 1e-4, values) ==
        Approx(coarse.residual).epsilon(0.3));
}

TEST_CASE("a very wide Gaussian with a tiny ridge is never called solved when it is not",
          "[regression]") {
  const Cloud points = cube(800, 2);
  const Values values = wavy_values(points, 0.1);
  Regression krr(
      points, values,
      "-mat_fmm_length_scale 100 -krr_ridge 1e-10 -krr_trend none -mat_fmm_error_if_missed");
  CHECK_THAT(message_of([&] { return KRRFit(krr); }), Contains("stopped at a residual of"));
  CHECK(true_residual(entry_of({"gaussian", {100}}, 2), points, krr.weights(), 1e-10, values) >
        1e-6);
}

TEST_CASE("a numerically singular fit is named so, and the advice helps", "[regression]") {
  const Cloud points = cube(300, 2).moved({1000}, {5000});
  const Values values = wavy_values(cube(300, 2), 0.1);
  const std::string options =
      "-mat_fmm_kernel polynomial -mat_fmm_method direct -mat_fmm_error_if_missed -krr_ridge 0.1";
  Regression krr(points, values, options);
  const std::string message = message_of([&] { return KRRFit(krr); });
  REQUIRE_THAT(message,
               Contains("numerically singular") && Contains("standardize") && !Contains("product"));
  call(KRRSetRidge(krr, std::stod(message.substr(message.rfind(' ')))));
  CHECK(krr.fit().converged);
  CHECK(Regression(points, values, options + " -krr_standardize").fit().converged);

  Regression exacting(cube(300, 2), values,
                      matern_options + "-krr_ridge 1 -ksp_rtol 1e-18 -mat_fmm_error_if_missed");
  CHECK_THAT(message_of([&] { return KRRFit(exacting); }),
             Contains("-ksp_rtol") && !Contains("singular"));
}

TEST_CASE("a large column does not hide the error in a small one's predictions", "[regression]") {
  const Cloud points = cube(1500, 2);
  const Cloud targets = cube(300, 2, 2);
  // The smooth column has small weights, and the noisy one has large weights that cancel.
  const Values noisy = wavy_values(points, 0.1);
  Values values;
  for (int i = 0; i < 1500; ++i) values.insert(values.end(), {noisy[i], 1e6 * points[i][0]});
  Regression krr(points, values,
                 "-mat_fmm_length_scale 0.3 -krr_ridge 1e-4 -mat_fmm_method direct");
  Values exact = krr.fit().predictions(targets);
  call(MatFMMSetMethod(krr.matrix(), "smooth"));
  call(MatFMMSetTolerance(krr.matrix(), 1e-5));
  const Values found = krr.predictions(targets);
  const auto small_column = [](const Values& rows) {
    return Cloud{2, rows}.moved({1, 0}).coordinates;
  };
  REQUIRE(relative_error(small_column(found), small_column(exact)) > 1e-4);
  double error = 0;
  PetscBool met = PETSC_TRUE;
  call(KRRGetPredictionError(krr, &error, &met));
  CHECK(error > relative_error(small_column(found), small_column(exact)));
  CHECK_FALSE(met);
}

TEST_CASE("one location twice needs a ridge, unless its values agree", "[regression]") {
  const Cloud some = cube(200, 2);
  const Cloud points = some + some.part(17, 18);
  Values values = wavy_values(points, 0);
  CHECK(Regression(points, values, matern_options + "-krr_ridge 0").fit().converged);
  values.back() += 1;
  Regression krr(points, values, matern_options + "-krr_ridge 0");
  CHECK_THAT(message_of([&] { return KRRFit(krr); }), Contains("rows 17 and 200"));
  call(KRRSetRidge(krr, 1e-6));
  CHECK(krr.fit().predictions(some.part(17, 18))[0] == Approx(values[17] + 0.5).epsilon(1e-3));
}

TEST_CASE("one point, two, and constant values fit", "[regression]") {
  for (const int count : {1, 2, 10}) {
    const Cloud points = cube(count);
    Regression krr(points, Values(count, 7.0), "-krr_ridge 0.5 -krr_standardize");
    CHECK(relative_error(krr.fit().predictions(cube(3, 3, 2)), Values(3, 7.0)) < 1e-14);
    Regression bare(points, wavy_values(points, 0), "-krr_ridge 0 -krr_trend none");
    CHECK(relative_error(bare.fit().predictions(points), wavy_values(points, 0)) < 1e-6);
    CHECK(bare.predictions(cube(0)).empty());
  }
}

TEST_CASE("the variances of a noiseless sine are the dense ones, alone or in a batch",
          "[regression]") {
  const Cloud points = cube(1000, 1);
  const Cloud targets = cube(200, 1, 2).moved({1.4}, {-0.2}) + points.part(0, 20);
  const std::string kernel = GENERATE("exponential", "gaussian");
  Regression krr(points, wavy_values(points, 0),
                 "-mat_fmm_length_scale 0.1 -krr_ridge 1e-8 -mat_fmm_kernel " + kernel);
  CHECK(krr.fit().converged);
  const Values batch = krr.variances(targets);
  CHECK(*std::min_element(batch.begin(), batch.end()) >= 0);
  CHECK(relative_error(
            batch, DenseFit(entry_of({kernel, {0.1}}, 1), points, wavy_values(points, 0), {1e-8})
                       .variances(targets)) < 1e-4);
  CHECK(krr.variances(targets.part(5, 6))[0] == Approx(batch[5]).epsilon(1e-4).margin(1e-14));
}

TEST_CASE("the variances of a large model are right by each way", "[regression]") {
  // Points so far apart that they are independent, and a cluster that a dense solve can check.
  Cloud scattered{2, {}};
  for (int k = 0; k < 6000; ++k)
    scattered.coordinates.insert(scattered.coordinates.end(),
                                 {100.0 + 30 * (k % 80), 30.0 * std::floor(k / 80.0)});
  const auto [scale, count] = GENERATE(std::pair(0.03, 300), std::pair(0.6, 1));
  const Cloud cluster = cube(700, 2);
  const Cloud targets = cube(count, 2, 2);
  const Cloud points = cluster + scattered;
  Regression krr(
      points, wavy_values(points, 0.1),
      "-mat_fmm_kernel matern -krr_ridge 0.1 -krr_signal_variance 2 -mat_fmm_length_scale " +
          std::to_string(scale));
  Values exact =
      DenseFit(entry_of({"matern", {scale}}, 2), cluster, Values(700), {0.1}).variances(targets);
  for (double& variance : exact) variance *= 2;
  CHECK(largest_relative_error(krr.fit().variances(targets), exact) < 1e-4);
}

TEST_CASE("with a trend, a variance is the same from nearby points as from a solve",
          "[regression]") {
  const Cloud points = cube(5000, 2);
  const Cloud targets = cube(100, 2, 2);
  Regression krr(points, wavy_values(points, 0.1),
                 "-mat_fmm_kernel thin_plate -mat_fmm_length_scale 0.1 -krr_ridge 0.01");
  const Values batch = krr.fit().variances(targets);
  const auto iterations = [&] {
    KSP ksp = nullptr;
    PetscInt total = 0;
    call(KRRGetKSP(krr, &ksp));
    call(KSPGetTotalIterations(ksp, &total));
    return total;
  };
  const PetscInt before = iterations();
  CHECK(krr.variances(targets.part(7, 8))[0] == Approx(batch[7]).epsilon(1e-4));
  CHECK(iterations() > before);
}

TEST_CASE("many targets go in batches", "[regression]") {
  const OnRanks lopsided(world(), Spread::all_on_last);
  const Cloud points = cube(12, 1);
  const Cloud targets = cube(1'000'100, 1, 2);
  const Values values = wavy_values(points, 0.1);
  Regression krr(points, values, matern_options + "-krr_ridge 0.1");
  krr.fit();
  const int plans = logged("MatFMMSetUp").count;
  const Values all = krr.predictions(targets);
  CHECK(logged("MatFMMSetUp").count == plans + 2);
  const DenseFit dense(entry_of({"matern", {0.2}}, 1), points, values, {0.1});
  CHECK(relative_error({all.end() - 200, all.end()},
                       dense.predictions(targets.part(999'900, 1'000'100))) < 1e-6);
}

TEST_CASE("centers solve the Nystroem system, and all centers the whole one", "[regression]") {
  const Cloud points = cube(400, 2);
  const Cloud targets = cube(50, 2, 2);
  const Values values = wavy_values(points, 0.1);
  const Values ridges = cube(400, 1, 4).moved({0.1}, {0.05}).coordinates;
  const Values exact =
      DenseFit(entry_of({"matern", {0.2}}, 2), points, values, ridges).predictions(targets);
  Regression krr(points, values, matern_options + "-krr_centers 1000");
  call(KRRSetRidgeFactors(krr, own_rows(ridges)));
  CHECK(krr.fit().converged);
  CHECK(relative_error(krr.predictions(targets), exact) < 1e-5);
  call(KRRSetCenters(krr, 150));
  CHECK(krr.fit().converged);
  CHECK(krr.iterations < 60);
  CHECK(relative_error(krr.predictions(targets), exact) == Approx(0.01).margin(0.0099));
  double variance = 0;
  CHECK_THAT(message_of([&] { return KRRPredict(krr, 1, targets[0], nullptr, &variance); }),
             Contains("no variances"));
}

TEST_CASE("labels are classified by sign, and one against the rest", "[regression]") {
  const std::vector<std::string> names{"low land", "hill", "peak"};
  const int classes = GENERATE(2, 3);
  const Cloud points = cube(600, 2);
  std::vector<const char*> labels(600);
  for (int i = 0; i < 600; ++i) labels[i] = names[static_cast<int>(classes * points[i][0])].c_str();
  Regression krr(points, {}, matern_options + "-krr_ridge 0.01");
  call(KRRSetLabels(krr, labels.data() + own_part(600).first));
  PetscInt columns = 0;
  call(KRRGetWeights(krr.fit(), nullptr, &columns, nullptr));
  CHECK(columns == (classes == 2 ? 1 : 3));
  const double targets[] = {0.1, 0.5, 0.6, 0.2, 0.9, 0.9};
  const char* found[3];
  call(KRRPredictLabels(krr, 3, targets, found));
  CHECK(std::vector<std::string>(found, found + 3) ==
        std::vector{names[0], names[1], names[classes - 1]});
}

TEST_CASE("bad data on one rank are an error on all, that says where", "[regression]") {
  const Cloud points = cube(50);
  Values values(50, 1.0);
  Regression krr(points, {}, "");
  CHECK_THAT(message_of([&] { return KRRFit(krr); }), Contains("nothing to fit"));
  CHECK_THAT(message_of([&] { return KRRSave(krr, "model.h5"); }), Contains("no model yet"));
  call(KRRSetValues(krr, 1, own_rows(values)));
  CHECK_THAT(message_of([&] { return KRRFit(krr); }), Contains("no ridge"));
  CHECK_THAT(message_of([&] { return KRRSetRidge(krr, -1); }), Contains("at least 0"));
  CHECK_THAT(message_of([&] { return KRRSetTrend(krr, "lineal"); }), Contains("linear"));
  if (ranks() > 1) {
    call(KRRSetRidge(krr, 1 + rank()));
    CHECK_THAT(message_of([&] { return KRRFit(krr); }), Contains("the ranks differ"));
  }
  values[49] = -1;
  CHECK_THAT(message_of([&] { return KRRSetRidgeFactors(krr, own_rows(values)); }),
             Contains("row 49"));
  values[49] = NAN;
  CHECK_THAT(message_of([&] { return KRRSetValues(krr, 1, own_rows(values)); }),
             Contains("row 49, column 0 of the values"));
}

TEST_CASE("a fit in many dimensions matches the dense one, in few iterations", "[regression]") {
  const Cloud flat = cube(900, 3);
  const Cloud points = rotated(flat, 40);
  const Cloud targets = rotated(cube(20, 3, 2), 40);
  const Values values = wavy_values(flat, 0.1);
  const DenseFit dense(entry_of({"matern", {0.3}}, 40), points, values, {0.01});
  Regression regression(
      points, values,
      "-mat_fmm_kernel matern -mat_fmm_length_scale 0.3 -krr_ridge 0.01 -mat_fmm_method skeleton");
  CHECK(regression.fit().iterations < 15);
  CHECK(relative_error(regression.predictions(targets), dense.predictions(targets)) < 1e-5);
}
