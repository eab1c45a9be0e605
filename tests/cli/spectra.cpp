#include "support/spectra.hpp"

#include <numeric>

#include "cli/shell.hpp"

using namespace test;

namespace {

/// A folder with 500 points in x.csv.
struct Plane : Terminal {
  Plane() { write("x.csv", csv(points.coordinates, 2, "east,north\n")); }

  Cloud points = cube(500, 2).moved({1, 0.7});
};

Values by_column(const Values& rows, std::size_t columns) {
  Values result(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    result[k % columns * (rows.size() / columns) + k / columns] = rows[k];
  return result;
}

Values doubles_in_npy(const std::string& bytes) {
  const std::size_t start = bytes.find('\n') + 1;
  Values values((bytes.size() - start) / sizeof(double));
  bytes.copy(reinterpret_cast<char*>(values.data()), bytes.size(), start);
  return values;
}

}  // namespace

TEST_CASE_METHOD(Plane, "eig and svd write the factors of the matrix", "[decompose]") {
  const Entry entry = entry_of({"gaussian", {0.4}}, 2);
  REQUIRE(run("eig -points x.csv -length_scale 0.4 -rank 12 -o e.csv -vectors v.csv -plot p.svg "
              "-report r.json") == 0);
  CHECK(err.empty());
  const Values vectors = by_column(numbers("v.csv"), 12);
  const double error =
      factor_error(table_of(entry, points, points), vectors, numbers("e.csv"), vectors);
  CHECK(error < 0.01);
  CHECK(report().at("estimated_error").get<double>() == Approx(error).epsilon(0.4));
  CHECK(occurrences(read(path("p.svg")), "<circle") == 12);

  const Cloud targets = normal_cloud(80, 2);
  write("t.csv", csv(targets.coordinates, 2));
  REQUIRE(run("svd -points x.csv -targets t.csv -length_scale 0.4 -accuracy 1e-4 -o s.csv -left "
              "u.csv -right v.csv -report r.json",
              MPIEXEC "3 " FARFIELD_COMMAND) == 0);
  const auto rank = report().at("rank").get<std::size_t>();
  CHECK(report().at("tolerance").get<double>() == Approx(1e-5));
  CHECK(factor_error(table_of(entry, targets, points), by_column(numbers("u.csv"), rank),
                     numbers("s.csv"), by_column(numbers("v.csv"), rank)) < 1e-4);
}

TEST_CASE_METHOD(Plane, "eig and svd tell of values that are not accurate, or zero",
                 "[decompose]") {
  for (const std::string command : {"eig", "svd"}) {
    const std::string start = command + " -points x.csv -o e.csv -report r.json ";
    CHECK(run(start + "-rank 30 -method smooth -tol 1e-3") == 3);
    CHECK_THAT(err, Contains("too coarse for so small a value"));
    CHECK(report().at("converged") == false);
    // A linear kernel in the plane has the rank 3.
    CHECK(run(start + "-rank 5 -kernel polynomial -power 1 -method direct") == 0);
    CHECK_THAT(err, Contains("2 of the 5 values") && Contains("zero to within rounding"));
  }
}

TEST_CASE_METHOD(Plane, "many fields are streamed, and equal those that are not", "[decompose]") {
  const std::string sample = "sample -points x.csv -seed 3 -report r.json ";
  REQUIRE(run(sample + "-count 17000 -o f.npy", MPIEXEC "2 " FARFIELD_COMMAND) == 0);
  const Values many = doubles_in_npy(read(path("f.npy")));
  REQUIRE(many.size() == std::size_t{500} * 17000);
  CHECK(std::inner_product(many.begin(), many.end(), many.begin(), 0.0) / 8.5e6 ==
        Approx(1).margin(0.04));
  REQUIRE(run(sample + "-count 2 -o f.csv -plot p.svg") == 0);
  Values first;
  for (std::size_t i = 0; i < 500; ++i)
    first.insert(first.end(), {many[i * 17000], many[i * 17000 + 1]});
  CHECK(relative_error(first, numbers("f.csv")) < 1e-8);
  CHECK(occurrences(read(path("p.svg")), "<circle") > 900);

  REQUIRE(run(sample + "-count 2 -o f.vtk") == 0);
  const std::string vtk = read(path("f.vtk"));
  const std::string start = "field_1 double 1\nLOOKUP_TABLE default\n";
  CHECK_THAT(vtk, Contains("POINTS 500 double"));
  const Values both = by_column(numbers("f.csv"), 2);
  CHECK(numbers_in(vtk.substr(vtk.find(start) + start.size())) ==
        Values(both.begin() + 500, both.end()));
}

TEST_CASE_METHOD(Plane, "the fields of a model pass through its noiseless data", "[decompose]") {
  write("k.csv", "x,y,a,b\n0.2,0.2,5,-1\n0.8,0.3,7,-2\n0.5,0.6,6,-4\n");
  REQUIRE(run("fit -points k.csv:x,y -values k.csv:a,b -kernel exponential -length_scale 0.5 "
              "-standardize -ridge 0 -o m.h5") == 0);
  write("t.csv", "0.8,0.3\n" + csv(points.coordinates, 2));
  REQUIRE(run("sample -model m.h5 -points t.csv -count 2 -o f.csv") == 0);
  const Values fields = numbers("f.csv");
  REQUIRE(fields.size() == std::size_t{501} * 4);
  CHECK(relative_error({fields.begin(), fields.begin() + 4}, {7, -2, 7, -2}) < 1e-4);
  CHECK(std::abs(fields[4] - fields[6]) > 1e-3);
}

TEST_CASE_METHOD(Plane, "eig, svd and sample refuse bad usage in one line", "[decompose]") {
  write("wide.csv", "1,2,3,4\n5,6,7,8\n");
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"eig -points x.csv -o e.csv", "-rank or -accuracy is missing"},
      {"eig -points x.csv -o e.csv -rank 501", "rank 501"},
      {"eig -points x.csv -o e.csv -rank 2 -centre", "did you mean -center"},
      {"eig -points wide.csv -o e.csv -rank 1 -vectors v.vtu", "3 dimensions"},
      {"svd -points x.csv -o e.csv -rank 2 -accuracy 0.1", "not both"},
      {"svd -points x.csv -o e.csv -rank 2 -plot p.png", ".svg"},
      {"sample -points x.csv -o x.csv", "both name"},
      {"sample -points x.csv -o e.csv -count 0", "-count"},
      {"sample -points x.csv -o e.csv -kernel thin_plate", "positive semi-definite"},
  }));
  CHECK(run(arguments) == 2);
  CHECK_THAT(err, Contains(cause));
  CHECK(occurrences(err, "\n") == 1);
  CHECK(!std::filesystem::exists(path("e.csv")));
}

TEST_CASE_METHOD(Terminal, "the bunny has the reference eigenvalues", "[shared]") {
  const std::string data = shared_data();
  if (data.empty()) return;
  const std::string content = read(data + "/bunny.csv");
  const Values all = numbers_in(content.substr(content.find('\n')));
  Values points;
  for (std::size_t k = 0; k < all.size(); k += 9) points.insert(points.end(), &all[k], &all[k] + 3);
  write("x.csv", csv(points, 3));
  const Values exact = numbers_in(read(data + "/expected/bunny_eigenvalues.txt"));
  for (const auto& [solver, tolerance] : {std::pair("slepc", 1e-6), {"randomized", 1e-4}}) {
    REQUIRE(run(std::string("eig -points x.csv -kernel exponential -length_scale 0.05 -rank 20 -o "
                            "e.csv -solver ") +
                solver) == 0);
    const Values found = numbers("e.csv");
    for (std::size_t k = 0; k < exact.size(); ++k)
      CHECK(found.at(k) == Approx(exact[k]).epsilon(tolerance));
  }
}
