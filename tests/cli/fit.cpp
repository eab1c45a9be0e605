#include <hdf5.h>

#include <algorithm>

#include "cli/shell.hpp"
#include "support/kriging.hpp"

using namespace test;

namespace {

/// A folder with 300 points in x.csv, their values in y.csv, and 20 targets in t.csv.
struct Survey : Terminal {
  Survey() {
    write("x.csv", csv(points.coordinates, 2, "east,north\n"));
    write("y.csv", csv(values, 1));
    write("t.csv", csv(targets.coordinates, 2));
  }

  int fit(const std::string& more, const std::string& program = FARFIELD_COMMAND) {
    return run("fit -points x.csv -o m.h5 -report r.json -kernel matern " + more, program);
  }
  int predict(const std::string& more, const std::string& program = FARFIELD_COMMAND) {
    return run("predict -model m.h5 -points t.csv -o p.csv " + more, program);
  }
  /// The one line of a refusal.
  std::string refusal(int status) const {
    CHECK(status == 2);
    CHECK(std::count(err.begin(), err.end(), '\n') == 1);
    return err;
  }

  Cloud points = cube(300, 2).moved({1, 50});
  Cloud targets = cube(20, 2, 2).moved({1, 50});
  Values values = wavy_values(cube(300, 2), 0.1);
};

std::vector<std::string> lines_of(const std::string& content) {
  std::vector<std::string> lines;
  std::istringstream stream(content);
  for (std::string line; std::getline(stream, line);) lines.push_back(line + "\n");
  return lines;
}

}  // namespace

TEST_CASE_METHOD(Survey, "a model that is fitted on some ranks predicts on others", "[fit]") {
  const DenseFit dense(entry_of({"matern", {0.2, 10}}, 2), points, values, {0.01});
  const std::string one = FARFIELD_COMMAND;
  for (const auto& [fitter, predictor] :
       {std::pair(one, MPIEXEC "3 " + one), std::pair(MPIEXEC "2 " + one, one)}) {
    REQUIRE(fit("-values y.csv -length_scale 0.2,10 -ridge 0.01 -log_determinant", fitter) == 0);
    CHECK(err.empty());
    CHECK(report().at("residual").get<double>() <= 1e-6);
    CHECK(report().at("iterations").get<int>() > 0);
    CHECK(report().at("log_determinant").get<double>() ==
          Approx(dense.log_determinant()).epsilon(0.01));
    REQUIRE(predict("-variance v.csv -report r.json", predictor) == 0);
    CHECK(err.empty());
    CHECK(relative_error(numbers("p.csv"), dense.predictions(targets)) < 1e-5);
    CHECK(relative_error(numbers("v.csv"), dense.variances(targets)) < 1e-8);
  }
}

TEST_CASE_METHOD(Survey, "fit says what it has chosen", "[fit]") {
  REQUIRE(fit("-values y.csv -ridge 0.01 -standardize") == 0);
  CHECK_THAT(err, Contains("median distance"));
  REQUIRE(predict("") == 0);
  CHECK(relative_error(numbers("p.csv"), wavy_values(cube(20, 2, 2), 0)) < 0.05);
  REQUIRE(fit("-values y.csv -standardize -cross_validate 3 -try_length_scales 0.01,2 -try_ridges "
              "100,0.01") == 0);
  CHECK_THAT(err, Contains("length scale 2 and the ridge 0.01"));
  CHECK(report().at("cross_validation").size() == 4);
  REQUIRE(fit("-values y.csv -standardize -maximize_likelihood") == 0);
  CHECK(report().at("noise_variance").get<double>() == Approx(0.01).epsilon(0.3));
}

TEST_CASE_METHOD(Survey, "the likelihood warns of a bound, and of values that are noise", "[fit]") {
  write("x.csv", csv(cube(100, 1).coordinates, 1));
  write("y.csv", csv(wavy_values(cube(100, 1), 0), 1));
  REQUIRE(fit("-values y.csv -maximize_likelihood -nu 2.5") == 0);
  CHECK_THAT(err, Contains("warning: the likelihood is greatest at the lower bound of the ridge"));
  CHECK(report().at("ridge").get<double>() == Approx(1e-6).epsilon(0.05));
  write("y.csv", csv(normal_values(100, 7), 1));
  REQUIRE(fit("-values y.csv -maximize_likelihood") == 0);
  CHECK_THAT(err, Contains("warning: the") && Contains("noise"));
}

TEST_CASE_METHOD(Survey, "columns keep their own variances in the model file and in fields",
                 "[fit]") {
  Values both;
  for (const double value : values) both.insert(both.end(), {value, 1000 * value});
  write("y.csv", csv(both, 2));
  REQUIRE(fit("-values y.csv -length_scale 0.3,15 -maximize_likelihood") == 0);
  CHECK_THAT(err, !Contains("warning"));
  const DenseFit dense(entry_of({"matern", report().at("length_scale").get<Values>()}, 2), points,
                       values, {report().at("ridge").get<double>()});
  CHECK(report().at("noise_variances").at(0).get<double>() == Approx(0.01).epsilon(0.3));
  CHECK(report().at("signal_variances").at(1).get<double>() ==
        Approx(1e6 * dense.signal_variance()).epsilon(1e-5));
  REQUIRE(predict("-variance v.csv", MPIEXEC "3 " FARFIELD_COMMAND) == 0);
  REQUIRE(run("sample -model m.h5 -points t.csv -count 1000 -o f.csv") == 0);
  const Values exact = dense.variances(targets);
  const Values means = numbers("p.csv");
  const Values variances = numbers("v.csv");
  const Values fields = numbers("f.csv");
  for (int k = 0; k < 40; ++k) {
    const double expected = (k % 2 == 0 ? 1 : 1e6) * dense.signal_variance() * exact[k / 2];
    CHECK(variances.at(k) == Approx(expected).epsilon(1e-4));
    double squares = 0;
    for (int j = 0; j < 1000; ++j)
      squares += std::pow(fields.at(k / 2 * 2000 + 2 * j + k % 2) - means[k], 2);
    CHECK(squares / 1000 == Approx(expected).epsilon(0.2));
  }

  REQUIRE(fit("-values y.csv -length_scale 1 -ridge 0.1 -signal_variance 2") == 0);
  REQUIRE(predict("-variance v.csv") == 0);
  CHECK(numbers("v.csv").size() == 20);
  CHECK_THAT(refusal(fit("-values y.csv -length_scale 1 -ridge 0.1 -krr_signal_variance 1,2,3")),
             Contains("3 signal variances for 2 columns"));
}

TEST_CASE_METHOD(Survey, "the commands show their solvers", "[fit]") {
  write("s.csv", "0,0,0,9,0,0,0,0,1\n9,0,0,0,9,0,0,0,1\n0,9,0,0,0,0,0,0,1\n");
  write("d.csv", "0\n3,0\n4,5,0\n");
  for (const auto& [arguments, title] : std::vector<std::pair<std::string, std::string>>{
           {"fit -points x.csv -values y.csv -length_scale 1 -ridge 1 -o m.h5 -krr_view", "KRR"},
           {"predict -model m.h5 -points t.csv -o p.csv -krr_view", "KRR"},
           {"sample -model m.h5 -points t.csv -o p.csv -krr_view", "KRR"},
           {"sample -points t.csv -o p.csv -count 40 -grf_view", "GRF"},
           {"eig -points t.csv -rank 2 -o p.csv -lra_view", "LRA"},
           {"svd -points t.csv -rank 2 -o p.csv -lra_view ::ascii_info", "LRA"},
           {"mds -distances d.csv -o p.csv -mds_view", "MDS"},
           {"dislocations -segments s.csv -shear_modulus 1 -poisson 0.3 -core_radius 1 -o p.csv "
            "-dnet_view",
            "DNET"}}) {
    CAPTURE(arguments);
    CHECK(run(arguments) == 0);
    CHECK(err.empty());
    CHECK(occurrences(out, title + " Object: 1 MPI process\n") == 1);
  }
}

TEST_CASE_METHOD(Survey, "labels stay text", "[fit]") {
  const std::string names[] = {"\"a, \"\"b\"\"\"", "=1+1", "NEAR BAY", "-1"};
  std::string table = "kind\n";
  for (int i = 0; i < 300; ++i) table += names[static_cast<int>(4 * points[i][0])] + "\n";
  write("l.csv", table);
  write("t.csv", "0.1,20\n0.4,20\n0.6,20\n0.9,20\n");
  REQUIRE(fit("-labels l.csv -ridge 0.01 -length_scale 0.1,50") == 0);
  CHECK(report().at("classes") == std::vector<std::string>{"-1", "=1+1", "NEAR BAY", "a, \"b\""});
  REQUIRE(predict("-scores s.csv") == 0);
  CHECK(read(path("p.csv")) == names[0] + "\n'=1+1\n\"NEAR BAY\"\n-1\n");
  CHECK(numbers("s.csv").size() == 16);
  CHECK_THAT(refusal(predict("-o p.npy")), Contains("is no number"));
  write("l.csv", table.substr(0, table.rfind('\n', table.size() - 2)));
  CHECK_THAT(refusal(fit("-labels l.csv -ridge 1")), Contains("'kind', seems to be a header"));
  write("l.csv", "a\nb\n");
  CHECK_THAT(refusal(fit("-labels l.csv -ridge 1")), Contains("2 labels, for 300 points"));
}

TEST_CASE_METHOD(Survey, "a fit that does not converge has status 3, and bad usage 2", "[fit]") {
  CHECK(fit("-values y.csv -ridge 1e-4 -length_scale 5 -pc_type none -ksp_max_it 3") == 3);
  CHECK_THAT(err, Contains("stopped at a residual of") && Contains("-ksp_max_it"));
  CHECK(report().at("converged") == false);
  CHECK(predict("") == 0);
  CHECK_THAT(err, Contains("the fit of this model stopped"));
  CHECK_THAT(refusal(fit("-values y.csv")), Contains("-ridge is missing"));
  CHECK_THAT(refusal(fit("-values y.csv -ridge small")), Contains("-ridge takes a number"));
  CHECK_THAT(refusal(fit("-values y.csv -rigde 1")), Contains("did you mean -ridge"));
  CHECK_THAT(refusal(fit("-values t.csv -ridge 1")), Contains("t.csv has 20 rows"));
  CHECK_THAT(refusal(predict("-points y.csv")),
             Contains("1 columns, and the points of m.h5 have 2"));
  CHECK_THAT(refusal(predict("-kernel gaussian")), Contains("the model has its own"));
  CHECK_THAT(refusal(predict("-report ./m.h5")), Contains("both name"));
  CHECK_THAT(refusal(predict("-points t.csv:0,1 -o t.csv")), Contains("both name"));
}

TEST_CASE_METHOD(Survey, "a model file that is cut short, damaged or newer says so", "[fit]") {
  REQUIRE(fit("-values y.csv -ridge 0.01 -length_scale 1") == 0);
  const std::string whole = read(path("m.h5"));
  for (const std::size_t size : {std::size_t{5}, whole.size() / 2, whole.size() - 1}) {
    write("m.h5", whole.substr(0, size));
    CHECK_THAT(refusal(predict("")), Contains("m.h5: it is cut short"));
  }
  std::string damaged = whole;
  damaged.at(whole.find(std::string(reinterpret_cast<const char*>(points[7]), 8))) ^= 1;
  write("m.h5", damaged);
  CHECK_THAT(refusal(predict("")), Contains("'points' is missing or damaged"));
  CHECK_THAT(refusal(predict("-model x.csv")), Contains("no HDF5 file"));

  write("m.h5", whole);
  const hid_t file = H5Fopen(path("m.h5").c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
  const hid_t attribute = H5Aopen(file, "format_version", H5P_DEFAULT);
  const int version = 1000;
  REQUIRE(H5Awrite(attribute, H5T_NATIVE_INT, &version) >= 0);
  H5Aclose(attribute);
  H5Fclose(file);
  CHECK_THAT(refusal(predict("")), Contains("version 1000, which is newer"));
}

TEST_CASE_METHOD(Survey, "a failed save leaves the old model whole", "[fit]") {
  REQUIRE(fit("-values y.csv -ridge 0.01 -length_scale 1") == 0);
  const std::string old = read(path("m.h5"));
  // MPI's own files must fit under the limit on a file's size, so the new model is large.
  write("y.csv", csv(Values(300UL * 4000, 0.0), 4000));
  CHECK(fit("-values y.csv -ridge 1 -length_scale 1",
            "trap '' XFSZ; ulimit -f 16384; " FARFIELD_COMMAND) == 1);
  CHECK_THAT(err, Contains("m.h5: cannot write"));
  CHECK((read(path("m.h5")) == old));
}

// These files are never written anew: each stands for the release that saved it.
TEST_CASE_METHOD(Terminal, "model files of every version load", "[fit]") {
  const Cloud points{2, {0, 0, 1, 0, 0, 1, 1, 1, 0.5, 0.25}};
  const Cloud targets{2, {0.25, 0.5, 0.9, 0.1}};
  write("t.csv", csv(targets.coordinates, 2));
  const std::string arguments = "predict -points t.csv -o p.csv -model '" FARFIELD_MODELS;
  REQUIRE(run(arguments + "/values-1.h5' -variance v.csv") == 0);
  const DenseFit dense(entry_of({"matern", {0.5, 2}, 2.5}, 2), points, {1, 2, 4, 3, 0}, {0.1},
                       true);
  CHECK(relative_error(numbers("p.csv"), dense.predictions(targets)) < 1e-6);
  CHECK(relative_error(numbers("v.csv"), dense.variances(targets)) < 1e-9);
  // Its second column is 1,000 times the first, and its signal variances are 2 and 3e6.
  REQUIRE(run(arguments + "/values-2.h5' -variance v.csv") == 0);
  for (int k = 0; k < 4; ++k) {
    CHECK(numbers("p.csv").at(k) ==
          Approx((k % 2 == 0 ? 1 : 1e3) * dense.predictions(targets)[k / 2]).epsilon(1e-5));
    CHECK(numbers("v.csv").at(k) ==
          Approx((k % 2 == 0 ? 2 : 3e6) * dense.variances(targets)[k / 2]).epsilon(1e-9));
  }
  write("t.csv", csv(points.coordinates, 2));
  REQUIRE(run(arguments + "/labels-1.h5'") == 0);
  CHECK(read(path("p.csv")) == "ash\nbirch\nash\nélan\nbirch\n");
}

TEST_CASE_METHOD(Terminal, "California's houses match the references", "[shared]") {
  const std::string data = shared_data();
  if (data.empty()) return;
  const std::vector<std::string> lines = lines_of(read(data + "/california_housing.csv"));
  std::string tables[] = {lines[0], lines[0], lines[0]};
  for (std::size_t row = 0; row + 1 < lines.size(); ++row) {
    tables[row % 5 == 4] += lines[row + 1];
    if (row % 5 == 4 && row < 1000) tables[2] += lines[row + 1];
  }
  write("train.csv", tables[0]);
  write("test.csv", tables[1]);
  write("first.csv", tables[2]);
  REQUIRE(
      run("fit -points train.csv:longitude,latitude -values train.csv:median_house_value -o m.h5 "
          "-kernel matern -length_scale 0.2 -ridge 0.1 -log_determinant -report r.json") == 0);
  CHECK(report().at("iterations").get<int>() <= 40);
  CHECK(report().at("log_determinant").get<double>() == Approx(-33822.126).epsilon(0.01));
  REQUIRE(run("predict -model m.h5 -points test.csv:0,1 -o p.csv") == 0);
  CHECK(relative_error(numbers("p.csv"),
                       numbers_in(read(data + "/expected/california_predictions.txt"))) < 1e-4);
  REQUIRE(run("predict -model m.h5 -points first.csv:0,1 -o p.csv -variance v.csv") == 0);
  CHECK(relative_error(numbers("v.csv"),
                       numbers_in(read(data + "/expected/california_variances.txt"))) < 1e-4);
}

TEST_CASE_METHOD(Terminal, "kin40k matches the reference", "[shared]") {
  const std::string data = shared_data();
  if (data.empty()) return;
  const std::vector<std::string> lines = lines_of(read(data + "/kin40k.csv"));
  std::string tables[2];
  for (std::size_t row = 0; row < lines.size(); ++row) {
    if (row < 16000 || row >= 36000) tables[row >= 16000] += lines[row];
  }
  write("train.csv", tables[0]);
  write("test.csv", tables[1]);
  REQUIRE(
      run("fit -points train.csv:0-7 -values train.csv:8 -length_scale 1.7 -ridge 0.005 -o m.h5") ==
      0);
  REQUIRE(run("predict -model m.h5 -points test.csv:0-7 -o p.csv") == 0);
  CHECK(relative_error(numbers("p.csv"),
                       numbers_in(read(data + "/expected/kin40k_predictions.txt"))) < 1e-4);
}
