#include <cstring>
#include <numeric>

#include "cli/shell.hpp"
#include "support/cancelling.hpp"

using namespace test;

namespace {

/// A folder with 3,000 points in x.csv and their weights in w.csv.
struct Shell : Terminal {
  Shell() {
    write("x.csv", csv(points.coordinates, 3, "x,y,z\n"));
    write("w.csv", csv(weights, 1));
  }

  int apply(const std::string& more) {
    return run("apply -points x.csv -weights w.csv -o u.csv " + more);
  }
  Values result() const { return numbers("u.csv"); }

  Cloud points = cube(3000);
  Values weights = normal_values(3000, 1);
};

}  // namespace

TEST_CASE_METHOD(Shell, "apply multiplies, and reports", "[cli]") {
  REQUIRE(apply("-kernel matern -nu 0.5 -length_scale 0.5,1,2 -tol 1e-4 -method uniform -report "
                "r.json") == 0);
  CHECK(out.empty());
  CHECK(err.empty());
  const Values exact =
      exact_product(entry_of({"exponential", {0.5, 1, 2}}, 3), points, points, weights);
  CHECK(relative_error(result(), exact) <= 1e-4);
  const auto report = nlohmann::json::parse(read(path("r.json")));
  CHECK(report.at("method") == "uniform");
  CHECK(report.at("estimated_error").get<double>() == Approx(5e-5).margin(4.99e-5));
  CHECK(report.at("setup_seconds").get<double>() > 0);
  CHECK(report.at("apply_seconds").get<double>() > 0);
}

TEST_CASE_METHOD(Shell, "apply takes targets, columns, several right-hand sides and .npy",
                 "[cli]") {
  const Cloud targets = cube(7, 3, 2);
  write("t.csv", csv(targets.coordinates, 3));
  REQUIRE(run("apply -points x.csv -targets t.csv -weights x.csv:z,0 -o u.npy -kernel laplace") ==
          0);
  const std::string bytes = read(path("u.npy"));
  REQUIRE_THAT(bytes, Contains("'shape': (7, 2)"));
  REQUIRE(bytes.size() == 128 + 14 * sizeof(double));
  for (const int column : {0, 1}) {
    Values own(3000);
    Values got(7);
    for (int j = 0; j < 3000; ++j) own[j] = points[j][column == 0 ? 2 : 0];
    for (int i = 0; i < 7; ++i) std::memcpy(&got[i], &bytes[128 + 8 * (2 * i + column)], 8);
    CHECK(relative_error(got, exact_product(entry_of({"laplace"}, 3), targets, points, own)) <
          1e-13);
  }
}

TEST_CASE_METHOD(Shell, "apply writes gradients, column of weights after column", "[cli]") {
  REQUIRE(apply("-weights x.csv:0,1 -kernel laplace -method uniform -gradients g.csv") == 0);
  const Values all = numbers_in(read(path("g.csv")));
  REQUIRE(all.size() == 6 * 3000);
  Values second(3000);
  Values got(3000);
  for (int i = 0; i < 3000; ++i) {
    second[i] = points[i][1];
    got[i] = all[6 * i + 5];
  }
  const Entry along_z = [](const double* x, const double* y) {
    const double r = std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
    return r == 0 ? 0 : (y[2] - x[2]) / (r * r * r);
  };
  CHECK(relative_error(got, exact_product(along_z, points, points, second)) <= 1e-6);
}

TEST_CASE_METHOD(Shell, "the bits do not depend on the number of threads", "[cli]") {
  std::vector<std::string> results;
  for (const std::string threads : {"1", "3"}) {
    REQUIRE(run("apply -points x.csv -weights w.csv -o u.csv -kernel laplace -mat_fmm_leaf_size 20",
                "OMP_NUM_THREADS=" + threads + " " FARFIELD_COMMAND) == 0);
    results.push_back(read(path("u.csv")));
  }
  CHECK((results[0] == results[1]));
}

TEST_CASE_METHOD(Shell, "bad usage or input is one line and status 2, and nothing is lost",
                 "[cli]") {
  write("u.csv", "precious\n");
  write("short.csv", "1\n2\n");
  write("bad.csv", "1,2,3\n4,five,6\n");
  const std::pair<const char*, const char*> cases[] = {
      {"-kernal laplace", "did you mean -kernel?"},
      {"-mat_fmm_tolerance 1e-3", "did you mean -mat_fmm_tol?"},
      {"--tol 1e-3", "did you mean -tol?"},
      {"-order 4", "did you mean -mat_fmm_order?"},
      {"-frobnicate", "unknown option -frobnicate"},
      {"-kernel gauss", "did you mean 'gaussian'?"},
      {"-tol 0", "tolerance must be"},
      {"-tol small", "takes a number, not 'small'"},
      {"-length_scale 1 2", "'2' belongs to no option"},
      {"-length_scale 1,2", "2 length scales"},
      {"-report", "-report needs a value"},
      {"-report absent/r.json", "cannot write"},
      {"-options_file absent.txt", "absent.txt"},
      {"-weights short.csv", "short.csv has 2 rows, and x.csv has 3000"},
      {"-targets short.csv", "short.csv has 1 columns"},
      {"-targets bad.csv", "bad.csv: row 1 (line 2), column 1: 'five' is not a number"},
      {"-points absent.csv", "absent.csv: No such file"}};
  for (const auto& [arguments, message] : cases) {
    CAPTURE(arguments);
    CHECK(apply(arguments) == 2);
    CHECK_THAT(err, Contains(message));
    CHECK(std::count(err.begin(), err.end(), '\n') == 1);
    CHECK(out.empty());
  }
  CHECK(read(path("u.csv")) == "precious\n");
  CHECK(run("") == 2);
  CHECK(run("aply") == 2);
  CHECK_THAT(err, Contains("did you mean 'apply'?"));
  CHECK(run("apply -points x.csv -o u.csv") == 2);
  CHECK_THAT(err, Contains("-weights is missing"));
}

TEST_CASE_METHOD(Shell, "a missed tolerance is status 3, and a failed write status 1", "[cli]") {
  CHECK(apply("-kernel laplace -mat_fmm_order 2 -report r.json") == 3);
  CHECK_THAT(err, Contains("the error reached is"));
  CHECK(result().size() == 3000);
  CHECK(nlohmann::json::parse(read(path("r.json"))).at("estimated_error").get<double>() > 1e-6);
  CHECK(apply("-o /dev/full") == 1);
  CHECK_THAT(err, Contains("No space left"));
}

TEST_CASE_METHOD(Shell, "help, version and PETSc's own options", "[cli]") {
  CHECK(run("--help") == 0);
  CHECK_THAT(out, Contains("farfield apply -points"));
  CHECK(run("--version") == 0);
  CHECK_THAT(out, Matches("farfield \\d+\\.\\d+\\.\\d+\n"));
  CHECK(run("apply -help") == 0);
  CHECK_THAT(out, Contains("-mat_fmm_leaf_size") && Contains("MatFMMSetTolerance"));
  CHECK(apply("-method uniform -mat_view -log_view -ksp_type cg") == 0);
  CHECK_THAT(out, Contains("method uniform, order") && Contains("estimated error") &&
                      Contains("MatFMMNearField") && !Contains("seqdense"));
  CHECK(err == "farfield: warning: -ksp_type had no effect\n");
}

TEST_CASE_METHOD(Terminal, "apply holds the weights of a solve to the tolerance, or says so",
                 "[cli]") {
  const Entry entry = entry_of({"gaussian", {0.1}}, 2);
  const Cloud points = cube(1200, 2);
  const Cloud targets = cube(20000, 2, 2);
  const Values weights = fitted_weights(entry, points, 1e-6);
  write("x.csv", csv(points.coordinates, 2));
  write("t.csv", csv(targets.coordinates, 2));
  write("w.csv", csv(weights, 1));
  const std::string command =
      "apply -points x.csv -targets t.csv -weights w.csv -length_scale 0.1 -o u.csv -report r.json";
  const Values exact = exact_product(entry, targets, points, weights);
  for (const std::string launcher : {"", MPIEXEC "3 "}) {
    REQUIRE(run(command + " -gradients g.csv", launcher + FARFIELD_COMMAND) == 0);
    CHECK(relative_error(numbers("u.csv"), exact) <= 1e-6);
    CHECK(report().at("product_error").get<double>() <= 1e-6);
  }
  const Values gradients = numbers("g.csv");
  Values along_x;
  for (std::size_t k = 0; k < gradients.size(); k += 2) along_x.push_back(gradients[k]);
  const Entry slope = [&](const double* x, const double* y) {
    return 100 * (y[0] - x[0]) * entry(x, y);
  };
  CHECK(relative_error(along_x, exact_product(slope, targets, points, weights)) <= 1.5e-6);

  // A fixed order cannot be tightened.
  CHECK(run(command + " -method uniform -mat_fmm_order 10") == 3);
  CHECK_THAT(err, Contains("their sums cancel"));
  CHECK(report().at("tolerance_met") == false);
  CHECK(report().at("product_error").get<double>() ==
        Approx(1.5 * relative_error(numbers("u.csv"), exact)).epsilon(0.5));
}

TEST_CASE_METHOD(Shell, "apply adds a shift to the diagonal", "[cli]") {
  REQUIRE(apply("-kernel laplace -shift 100") == 0);
  Values exact = exact_product(entry_of({"laplace"}, 3), points, points, weights);
  for (int i = 0; i < 3000; ++i) exact[i] += 100 * weights[i];
  CHECK(relative_error(result(), exact) <= 1e-6);
}

TEST_CASE_METHOD(Shell, "an unchanged PETSc program loads MATFMM with -dll_append", "[cli]") {
  const std::string options = "-dll_append " FARFIELD_LIBRARY
                              " -mat_type fmm -mat_fmm_points x.csv -mat_fmm_kernel cauchy -n ";
  const std::string launcher = GENERATE("", MPIEXEC "3 ");
  REQUIRE(run(options + "3000", launcher + PLAIN_PETSC_PROGRAM) == 0);
  CHECK_THAT(err, Contains("MatSetValues is ignored"));
  const Values exact = exact_product(entry_of({"cauchy"}, 3), points, points, Values(3000, 1.0));
  CHECK(std::stod(out) == Approx(std::accumulate(exact.begin(), exact.end(), 0.0)).epsilon(1e-6));
  CHECK(run(options + "10", PLAIN_PETSC_PROGRAM) != 0);
  CHECK_THAT(err, Contains("10 rows, and there are 3000 points"));
}

TEST_CASE_METHOD(Shell, "apply gives the same on any number of ranks, in any format", "[cli]") {
  const std::string options = " -kernel laplace -mat_fmm_leaf_size 20 -report r.json";
  REQUIRE(apply(options) == 0);
  const Values alone = result();
  // The product with a vanishing length scale copies its weights, here into .npy.
  REQUIRE(run("apply -points x.csv -weights x.csv -o x.npy -length_scale 1e-9") == 0);
  for (const std::string ranks : {"2", "3", "5"}) {
    CAPTURE(ranks);
    const std::string parallel = MPIEXEC + ranks + " " FARFIELD_COMMAND;
    REQUIRE(run("apply -points x.npy -weights w.csv -o u.csv -mat_view" + options, parallel) == 0);
    CHECK(relative_error(result(), alone) < 1e-12);
    CHECK(nlohmann::json::parse(read(path("r.json"))).at("ranks") == std::stoi(ranks));
    CHECK_THAT(out, Contains("load balance") && Contains("messages to neighbours"));
    REQUIRE(run("apply -points x.csv -weights x.npy -o copy.npy -length_scale 1e-9", parallel) ==
            0);
    CHECK((read(path("copy.npy")) == read(path("x.npy"))));
  }
  write("two.csv", "0\n2\n");
  REQUIRE(run("apply -points two.csv -weights two.csv -kernel laplace -o /dev/stdout",
              MPIEXEC "3 " FARFIELD_COMMAND) == 0);
  CHECK(out == "-4\n0\n");
}

TEST_CASE_METHOD(Shell, "a bad row that one rank reads is one line from all", "[cli]") {
  REQUIRE(run("apply -points x.csv -weights w.csv -o w.npy -length_scale 1e-9") == 0);
  std::string bytes = read(path("w.npy"));
  bytes.replace(bytes.size() - 8, 8, 8, '\xFF');
  write("w.npy", bytes);
  // Apart from the launcher's own lines.
  CHECK(run("apply -points x.csv -weights w.npy -o u.csv",
            MPIEXEC "3 sh -c 'exec \"$0\" \"$@\" 2>>lines' " FARFIELD_COMMAND) == 2);
  err = read(path("lines"));
  CHECK_THAT(err, Contains("w.npy: row 2999, column 0"));
  CHECK(std::count(err.begin(), err.end(), '\n') == 1);
}

TEST_CASE_METHOD(Shell, "ranks divide the cores among their threads", "[cli]") {
  const auto threads = [&](const std::string& launcher) {
    REQUIRE(run("apply -points x.csv -weights w.csv -o u.csv -mat_view",
                "env -u OMP_NUM_THREADS " + launcher + FARFIELD_COMMAND) == 0);
    return std::stoi(out.substr(out.find("concurrency ") + 12));
  };
  const int cores = threads("");
  CHECK(threads(MPIEXEC "2 --bind-to none ") == std::max(1, cores / 2));
  CHECK(threads(MPIEXEC "5 ") <= std::max(1, cores / 5));
}

TEST_CASE_METHOD(Shell, "the bunny's potential matches the reference", "[shared]") {
  const std::string data = shared_data();
  if (data.empty()) return;
  Values sines(35947);
  for (std::size_t j = 0; j < sines.size(); ++j) sines[j] = std::sin(j);
  write("w.csv", csv(sines, 1));
  const Values exact = numbers_in(read(data + "/expected/bunny_laplace.txt"));
  const std::string options =
      "-points '" + data + "/bunny.csv' -kernel laplace -report r.json -tol ";
  for (const std::string tolerance : {"1e-3", "1e-6", "1e-9"}) {
    REQUIRE(apply(options + tolerance) == 0);
    const Values all = result();
    Values rows;
    for (std::size_t i = 0; i < all.size(); i += 36) rows.push_back(all[i]);
    CHECK(relative_error(rows, exact) <= std::stod(tolerance));
    CHECK(nlohmann::json::parse(read(path("r.json"))).at("method") != "direct");
  }
}
