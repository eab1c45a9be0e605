#include "cli/shell.hpp"
#include "support/npy.hpp"
#include "support/spectra.hpp"

using namespace test;

namespace {

/// Without the header and the labels.
Values labelled_numbers(const std::string& content) {
  std::istringstream lines(content.substr(content.find('\n') + 1));
  std::string numbers;
  for (std::string line; std::getline(lines, line);) numbers += line.substr(line.find(','));
  return numbers_in(numbers);
}

}  // namespace

TEST_CASE_METHOD(Terminal, "mds keeps labels as text, and places items in an earlier map",
                 "[mds]") {
  write("d.csv", "=1+1,0\n<b>&\x01,3,0\nnorth east,4,5,0\n");
  REQUIRE(run("mds -distances d.csv -rank 3 -o x.csv -eigenvalues e.csv -leverages l.csv -plot "
              "p.svg -report r.json") == 0);
  CHECK_THAT(err, Contains("only 2 of the 3"));
  const std::string written = read(path("x.csv"));
  CHECK_THAT(written, Contains("\"\",axis1,axis2,axis3\n'=1+1,") && Contains("\n\"north east\","));
  const Cloud map{3, labelled_numbers(written)};
  CHECK(relative_error(table_of(euclidean(3), map, map), {0, 3, 4, 3, 0, 5, 4, 5, 0}) < 1e-12);
  CHECK(relative_error(labelled_numbers(read(path("l.csv"))), Values(3, 2.0 / 3)) < 1e-12);
  CHECK(numbers("e.csv").size() == 3);
  CHECK(report().at("distortion").get<double>() < 1e-12);
  CHECK_THAT(read(path("p.svg")), Contains(">&lt;b&gt;&amp; </text>") && !Contains("<b>"));

  write("n.csv", "corner,5,4,3\n");
  REQUIRE(run("mds -distances d.csv -map x.csv -targets n.csv -placed p.csv",
              MPIEXEC "2 " FARFIELD_COMMAND) == 0);
  CHECK_THAT(read(path("p.csv")), Contains("\ncorner,"));
  CHECK(relative_error(table_of(euclidean(3), {3, labelled_numbers(read(path("p.csv")))}, map),
                       {5, 4, 3}) < 1e-12);

  write("other.csv", "1,1\n2,-3\n-3,2\n");
  CHECK(run("mds -distances d.csv -map other.csv -targets n.csv -placed p.csv") == 2);
  CHECK_THAT(err, Contains("no map of these items"));
}

TEST_CASE_METHOD(Terminal, "mds gives one map on any ranks, from a table or its triangle",
                 "[mds]") {
  constexpr int n = 900;
  const Cloud points = cube(n, 6).moved({6, 5, 4, 3, 2, 1});
  std::vector<float> whole(std::size_t{n} * n);
  std::vector<float> lower = whole;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) {
      for (int d = 0; d < 6; ++d)
        lower[i * n + j] += static_cast<float>(std::abs(points[i][d] - points[j][d]));
      whole[i * n + j] = whole[j * n + i] = lower[i * n + j];
    }
  }
  write("d.npy", npy("<f4", false, "(900, 900)", whole));
  write("l.npy", npy("<f4", false, "(900, 900)", lower));
  REQUIRE(run("mds -distances d.npy -rank 4 -seed 7 -o a.csv -report r.json") == 0);
  CHECK(report().at("negative_part").get<double>() > 1e-3);
  REQUIRE(run("mds -distances l.npy -rank 4 -seed 7 -o b.csv", MPIEXEC "3 " FARFIELD_COMMAND) == 0);
  CHECK(relative_error(numbers("b.csv"), numbers("a.csv")) < 1e-10);

  whole[5 * n + 800] += 1;
  write("d.npy", npy("<f4", false, "(900, 900)", whole));
  CHECK(run("mds -distances d.npy -o c.csv", MPIEXEC "2 " FARFIELD_COMMAND) == 2);
  CHECK_THAT(err, Contains("d.npy: the table is not symmetric") && Contains("row 5, column 800"));
}

TEST_CASE_METHOD(Terminal, "mds has status 3 if an axis is not accurate", "[mds]") {
  constexpr int n = 500;
  Values scales(50, 1);
  scales[0] = 1000;
  const Cloud points = normal_cloud(n, 50).moved(scales);
  write("d.npy", npy("<f8", false, "(500, 500)", table_of(euclidean(50), points, points)));
  Values covariance(std::size_t{50} * 50);
  Values centre(50);
  for (int k = 0; k < n * 50; ++k) centre[k % 50] -= points.coordinates[k] / n;
  add_outer_products(points.moved({1}, centre).coordinates, covariance);
  const double second = jacobi_eigenvalues(covariance)[1];
  const std::string mds = "mds -distances d.npy -o x.csv -eigenvalues e.csv -report r.json";
  REQUIRE(run(mds) == 0);
  CHECK(numbers("e.csv").at(1) == Approx(second).epsilon(1e-5));
  CHECK(run(mds + " -iterations 0") == 3);
  CHECK_THAT(err, Contains("value 2 of 2") && Contains("leave the number of iterations"));
  CHECK(report().at("converged") == false);
  CHECK(report().at("residual").get<double>() > 0.01);
}

TEST_CASE_METHOD(Terminal, "mds maps points by their kernel, and draws a crowd as a density",
                 "[mds]") {
  const Cloud points = normal_cloud(5000, 2).moved({2, 1});
  std::string table = ",x,y,side\n";
  for (int i = 0; i < points.size(); ++i)
    table += "p" + std::to_string(i) + "," + std::to_string(points[i][0]) + "," +
             std::to_string(points[i][1]) + (points[i][0] < 0 ? ",west\n" : ",east\n");
  write("x.csv", table);
  write("t.csv", table.substr(0, table.find("\np3,") + 1));
  REQUIRE(run("mds -points x.csv:x,y -length_scale 3 -rank 3 -o m.csv -labels x.csv:side -plot "
              "p.svg -targets t.csv:x,y -placed p.csv") == 0);
  const Values map = labelled_numbers(read(path("m.csv")));
  CHECK(relative_error(labelled_numbers(read(path("p.csv"))), {map.begin(), map.begin() + 9}) <
        1e-3);
  const std::string picture = read(path("p.svg"));
  CHECK(occurrences(picture, "<circle") == 2);
  CHECK(occurrences(picture, "<rect") > 1000);
  CHECK(occurrences(picture, "<polyline") > 600);
  CHECK_THAT(picture, Contains(">west</text>"));
}

TEST_CASE_METHOD(Terminal, "the road distances have the reference map", "[shared]") {
  const std::string data = shared_data();
  if (data.empty()) return;
  REQUIRE(run("mds -distances '" + data +
              "/eurodist.csv' -rank 3 -o x.csv -eigenvalues e.csv -report r.json") == 0);
  CHECK_THAT(err, Contains("not Euclidean"));
  const Values exact = numbers_in(read(data + "/expected/eurodist_eigenvalues.txt"));
  CHECK(relative_error(numbers("e.csv"), {exact.begin(), exact.begin() + 3}) < 1e-12);
  CHECK(report().at("negative_eigenvalues").at(0).get<double>() == Approx(exact.back()));
  const Cloud found{3, labelled_numbers(read(path("x.csv")))};
  const Cloud expected{2, labelled_numbers(read(data + "/expected/eurodist_coordinates.csv"))};
  for (int i = 0; i < expected.size(); ++i) {
    for (int d = 0; d < 2; ++d)
      CHECK(found[i][d] / found[0][d] == Approx(expected[i][d] / expected[0][d]).epsilon(1e-9));
  }
  CHECK(std::abs(found[0][1]) == Approx(expected[0][1]).epsilon(1e-9));
}
